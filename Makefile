# Each target does its own set-up in .venv. ARGS goes to the command, as in: make run ARGS="--port 9000"
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench browser

run: .venv/run.stamp
	$(BIN)/python app.py $(ARGS)

test: browser
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: browser
	$(BIN)/python -m benchmarks $(ARGS)

browser: .venv/dev.stamp
	@sh tests/browser/install.sh $(BIN)/python

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Vital Rates needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/run.stamp: requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -r requirements.txt
	@touch $@

.venv/dev.stamp: requirements.txt pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[dev]'
	@touch $@
