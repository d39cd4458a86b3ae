PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test check bench

demo: $(READY)
	$(BIN)/divertboard demo --port $(PORT)

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

bench: $(READY)
	$(BIN)/python -m bench $(ARGS)

# Loading the settings makes a data folder, so the checks get one of their own.
check: export DIVERTBOARD_DATA := $(CURDIR)/.venv/check-data
check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/divertboard makemigrations --check --dry-run

$(READY): pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[dev]'
	touch $@
