name: Test and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency: book-${{ github.ref }}

jobs:
  test:
    runs-on: ubuntu-latest
    container: python:${{ matrix.python }} # Debian, whose chromium the browser tests drive.
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run
      - if: matrix.python == '3.13'
        uses: actions/upload-artifact@v4
        with:
          name: site
          path: _build/html
          if-no-files-found: error

  # The site goes on a branch because Colab opens its notebooks from there.
  publish:
    if: github.event_name == 'push'
    needs: test
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: site
      - name: Replace the gh-pages branch
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          touch .nojekyll # Otherwise Pages hides the folders that start with an underscore.
          git init --quiet --initial-branch gh-pages
          git add --all
          git -c user.name="$GITHUB_ACTOR" -c user.email="$GITHUB_ACTOR@users.noreply.github.com" \
            commit --quiet --message "Publish $GITHUB_SHA"
          gh auth setup-git
          git push --force "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" gh-pages
