# Each target does its own set-up in .venv. ARGS goes to the command, as in: make run ARGS="--port 9000"
PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet
COMPILE := $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-annotate --custom-compile-command "make lock"
SMOKE := tests/test_smoke.py tests/estimation/sizes

.PHONY: run test oldest lint lint-js bench pictures browser lock

run: .venv/run.stamp
	$(BIN)/python app.py $(ARGS)

test: browser
	$(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

# A smoke test with each requirement at its lower bound. For all but the browser's tests: make oldest SMOKE=tests
oldest: .venv/oldest.stamp
	.venv/oldest/bin/python -m pytest -n 2 --dist worksteal --ignore tests/browser $(SMOKE) $(ARGS)

lint: .venv/dev.stamp
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The only target that needs Node.
lint-js:
	npm ci --silent
	npm run --silent lint

bench: browser
	$(BIN)/python -m benchmarks $(ARGS)

# The pictures of the README and the guide.
pictures: browser
	$(BIN)/python -m docs.pictures $(ARGS)

browser: .venv/dev.stamp
	@sh tests/browser/install.sh $(BIN)/python

# Keeps the pins that still fit; ARGS=--upgrade takes the newest releases.
lock: | $(BIN)/python
	$(BIN)/python $(INSTALL) uv
	$(COMPILE) pyproject.toml --extra dev -o locks/dev.txt $(ARGS)
	$(COMPILE) requirements.txt -c locks/dev.txt -o locks/run.txt
	grep -E '^(hypothesis|markdown-it-py|pytest|pytest-xdist)==' locks/dev.txt | \
	  $(COMPILE) pyproject.toml - --extra redis --resolution lowest-direct --upgrade -o locks/oldest.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Vital Rates needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/run.stamp: locks/run.txt | $(BIN)/python
	$(BIN)/python $(INSTALL) -r $<
	@touch $@

.venv/dev.stamp: locks/dev.txt pyproject.toml | $(BIN)/python
	$(BIN)/python $(INSTALL) -r $<
	$(BIN)/python $(INSTALL) --no-deps -e .
	@touch $@

.venv/oldest.stamp: locks/oldest.txt | $(BIN)/python
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info >= (3, 13) and "The oldest NumPy needs Python 3.11 or 3.12. Try: make oldest PYTHON=python3.11")'
	$(PYTHON) -m venv --clear .venv/oldest
	.venv/oldest/bin/python $(INSTALL) -r $<
	@touch $@
