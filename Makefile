PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BIOME := npx --yes @biomejs/biome@2.6.11

.PHONY: run test docs install lint lint-page format

run: install
	$(BIN)/trust-abm serve

# Many tests start a process, and each would otherwise compile the source again.
test: export PYTHONDONTWRITEBYTECODE :=
test: install
	$(BIN)/pytest -n 2 --dist worksteal

docs: install
	$(BIN)/sphinx-build -W --keep-going -q docs site

install: $(VENV)/.installed

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff check --preview --select PLW1514 . # text files with no encoding
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Only these two need Node.
lint-page:
	$(BIOME) ci --error-on-warnings

format: install
	$(BIN)/ruff format .
	$(BIOME) check --write

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
