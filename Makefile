PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
READY := .venv/.ready
INSTALLED := .venv/.installed
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check -c constraints.txt
PYTEST := $(BIN)/pytest --dist loadfile --no-loadscope-reorder
OXFMT := npx --yes oxfmt@0.74.0

TEST_DATABASE_URL ?= postgresql://postgres@127.0.0.1/postgres
TEST_REDIS_URL ?= redis://127.0.0.1:6379/9

.PHONY: demo test test-services check format bench drill screenshots

demo: $(INSTALLED)
	$(BIN)/divertboard demo --port $(PORT)

test: $(READY)
	$(PYTEST) -n 3 -m 'not slow' $(ARGS)

test-services: $(READY)
	$(PYTEST) -n 2 -m slow
	TEST_DATABASE_URL=$(TEST_DATABASE_URL) TEST_REDIS_URL=$(TEST_REDIS_URL) $(PYTEST) -n 2 $(ARGS)

drill: $(READY)
	$(BIN)/python -m pytest -q -s tests/drill.py tests/drill_faults.py

screenshots: $(READY)
	$(BIN)/python -m tests.screenshots

bench: $(READY)
	$(BIN)/python -m bench $(ARGS)

# Loading the settings makes a data folder, so the checks get one of their own.
check: export DIVERTBOARD_DATA := $(CURDIR)/.venv/check-data
check: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/djangofmt --check templates
	$(OXFMT) --check static/css static/js
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/divertboard makemigrations --check --dry-run

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/djangofmt templates
	$(OXFMT) static/css static/js

# The demo needs none of the development tools, and only the modules that it loads need compiling.
$(INSTALLED): pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --no-compile -e .
	touch $@

$(READY): pyproject.toml constraints.txt
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) -e '.[dev]'
	touch $@ $(INSTALLED)
