title: Noise in Ecology
author: The Noise in Ecology contributors
copyright: ""

# The one setting for publishing. Give the book's GitHub address to turn on the Binder, Colab and
# source buttons, and the cell that installs ecolib in Colab.
repository:
  url: ""
  branch: main

only_build_toc_files: true
exclude_patterns: [".*", ecolib, tests, tools]

execute:
  execute_notebooks: inline # The only mode in which {eval} can put a result into the prose.
  eval_regex: ".+"
  timeout: 600
  show_tb: true
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false
  latex_engine: xelatex # The claims hold Greek letters and other symbols as plain text.
  latex_documents:
    targetname: noise-in-ecology.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
  local_extensions:
    tools.sphinx_ext: .
  recursive_update: true
  config:
    project: Noise in Ecology
    language: en
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    napoleon_use_rtype: false
    bibtex_reference_style: round_author_year
    bibtex_default_style: plain
    exercise_style: solution_follow_exercise
    myst_dmath_double_inline: true
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # A chapter lists its own references, and the bibliography lists them again.
    suppress_warnings: [myst.domains, bibtex.duplicate_citation, bibtex.duplicate_label]
    html_static_path: [book/_static]
    html_css_files: [book.css, explorer.css]
    html_js_files: [book.js, explorer.js]
    html_favicon: book/_static/logo.svg
    html_domain_indices: false
    html_scaled_image_link: false
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: [] # Otherwise there are two search bars and the menu button is dead.
      use_fullscreen_button: false
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: github-dark-high-contrast
    latex_use_xindy: false
    latex_domain_indices: false
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: oneside
      figure_align: H
      fncychap: ""
      printindex: ""
      fvset: \fvset{fontsize=\scriptsize}
      fontpkg: |
        \setmainfont{FreeSerif}
        \setsansfont{FreeSans}
        \setmonofont{DejaVu Sans Mono}[Scale=0.9]
      preamble: |
        \usepackage[labelformat=empty,font=small]{caption} % Captions carry the papers' numbers.
        \usepackage{newunicodechar}\newunicodechar{✗}{\ensuremath{\times}}
        \addto\captionsenglish{\renewcommand{\contentsname}{Contents}}
        \DeclareRobustCommand{\_}{\textunderscore\allowbreak}
        \newcolumntype{T}{L}\setlength{\tymin}{62pt} % Ragged table columns, none too narrow.
        \renewenvironment{sphinxthebibliography}[1] % No second heading, and no numbers.
          {\list{}{\leftmargin=2em \itemindent=-2em \usecounter{enumiv}\def\makelabel##1{}}}{\endlist}
