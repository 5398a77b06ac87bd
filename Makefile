PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# Without cached bytecode every start of the command would compile it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint docs bench wheel-check

demo: $(VENV)/.with-
	$(BIN)/daq demo
	@printf '\nTo have the daq command in this shell first run: . $(BIN)/activate\n'

# As the command does: idle threads of the linear algebra library would spin on the workers' cores.
test: export OPENBLAS_NUM_THREADS = 1
test: $(VENV)/.with-test
	$(BIN)/pytest -n 3 $(ARGS)

lint: $(VENV)/.with-test $(VENV)/.with-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy --platform win32
	$(BIN)/lint-imports

# Any warning, such as a broken link, fails the build.
docs: $(VENV)/.with-docs
	rm -rf build/manual docs/generated
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs/sphinx --doctree-dir build/manual/.doctrees docs build/manual
	@echo Open build/manual/index.html

bench: $(VENV)/.with-test $(VENV)/.with-peers
	$(BIN)/python -m benchmarks.speed $(ARGS)

# The wheel must work by itself, away from the checkout.
wheel-check:
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(PYTHON) -m venv "$$away/env"; \
	"$$away/env/bin/pip" wheel --quiet --no-deps --wheel-dir "$$away" .; \
	cd "$$away"; env/bin/pip install --quiet ./*.whl; \
	env/bin/daq demo > demo.txt; head -n 7 demo.txt; env/bin/daq report demo-reference -o report.html

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.with-: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@
