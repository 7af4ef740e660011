VENV ?= .venv
BIN = $(VENV)/bin
PACKAGES = shell languages synth scores

# Those that python-rtmidi has wheels for come first, then any other on the PATH.
PYTHONS = $(or $(PYTHON),python3.12 python3.11 python3 \
	$(sort $(notdir $(wildcard $(subst :,/python3.[1-9][0-9] ,$(PATH):)))) python)
IS_NEW_ENOUGH = import sys; sys.exit(sys.version_info < (3, 11))
VENV_WORKS = "$(BIN)/python" -c '$(IS_NEW_ENOUGH)' 2>/dev/null && [ -e "$(BIN)/pip" ]
REMOVE_VENV = [ ! -e "$(VENV)/pyvenv.cfg" ] || rm -rf "$(VENV)"

.PHONY: run test test-platforms lint types bench tables
ifneq ($(shell $(VENV_WORKS) && echo yes),yes)
.PHONY: $(VENV)/installed $(VENV)/installed-dev
endif

run: $(VENV)/installed
	@$(BIN)/tutti

test: $(VENV)/installed-dev
	$(BIN)/pytest -n 2

test-platforms: $(VENV)/installed-dev
	PATH="$(abspath $(BIN)):$$PATH" tests/platforms/run $(ONLY)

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

# A new environment is kept only if all goes well. The newest z3 and verovio have no wheels for
# older systems, hence --prefer-binary.
define install
	@if ! { $(VENV_WORKS); }; then \
		advice="tutti needs Python 3.11 or later$(if $(PYTHON), and $(PYTHON) is not that). Install it"; \
		advice="$$advice from python.org, or with 'brew install python' or your package manager."; \
		for python in $(PYTHONS) ''; do \
			[ -n "$$python" ] || { echo "$$advice" >&2; exit 1; }; \
			"$$python" -c '$(IS_NEW_ENOUGH)' 2>/dev/null || continue; \
			"$$python" -c 'import ensurepip, venv' 2>/dev/null && break; \
			advice="$$python cannot make an environment. On Debian or Ubuntu, install $${python##*/}-venv."; \
		done; \
		echo "setting up $(VENV) with $$python"; \
		$(REMOVE_VENV); trap '$(REMOVE_VENV)' EXIT; trap 'exit 1' HUP INT TERM; \
		"$$python" -m venv "$(VENV)" || exit; \
	fi; \
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --prefer-binary \
		--editable '$(1)' && trap - EXIT
endef

$(VENV)/installed: setup.cfg
	$(call install,.)
	@$(BIN)/python -m compileall -q $(PACKAGES)
	@touch $@

$(VENV)/installed-dev: setup.cfg
	$(call install,.[dev])
	@touch $@ $(VENV)/installed
