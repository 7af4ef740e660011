# The newest Python that python-rtmidi has wheels for, else whatever python3 is.
PYTHON ?= $(shell for p in python3.12 python3.11 python3; do $$p -c '' 2>/dev/null && echo $$p && break; done)
VENV ?= .venv
BIN = $(VENV)/bin
PACKAGES = shell languages synth scores

.PHONY: run test lint types bench tables

run: $(VENV)/installed
	@$(BIN)/tutti

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 2

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy knows a package by its folder's name, so it is shown the folders under their installed names.
types: $(VENV)/installed-dev
	@root=$$(mktemp -d) && trap 'rm -r "$$root"' EXIT && mkdir "$$root/tutti" && \
	for package in $(PACKAGES); do ln -s "$(CURDIR)/$$package" "$$root/tutti/"; done && \
	cd "$$root" && "$(abspath $(BIN))/mypy" --strict --config-file "$(CURDIR)/pyproject.toml" \
		--cache-dir "$(CURDIR)/.mypy_cache" -p tutti

bench: $(VENV)/installed-dev
	@$(BIN)/python -m compileall -q $(PACKAGES)
	$(BIN)/python -m tests.benchmarks $(ONLY)

tables: $(VENV)/installed
	$(BIN)/python -m tutti.languages.common.tables $(ONLY)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@

$(VENV)/installed-dev: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/installed
