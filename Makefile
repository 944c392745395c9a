PYTHON ?= python3
BIN := .venv/bin
READY := .venv/installed

.PHONY: book book-students test lint lab refresh course pdf bench audit clean

book: $(READY)
	$(BIN)/python -m tools.build

book-students: $(READY)
	$(BIN)/python -m tools.course --site

test: $(READY)
	$(BIN)/python -m pytest -n 2 --dist loadscope

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy

lab: $(READY)
	$(BIN)/python -m jupyterlab --ip=127.0.0.1 book

refresh: $(READY)
	$(BIN)/python -m tools.refresh $(ARGS)

course: $(READY)
	$(BIN)/python -m tools.course

pdf: $(READY)
	$(BIN)/python -m tools.pdf

bench: $(READY)
	$(BIN)/python -m pip install --quiet -e ".[jax]"
	$(BIN)/python -m tools.bench $(ARGS)

audit: $(READY)
	$(BIN)/python -m tools.audit $(ARGS)

clean:
	rm -rf _build dist
	find ecolib -name __pycache__ -prune -exec rm -rf {} +

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt
	touch $@
