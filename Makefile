PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
DEV_READY := .venv/ready-for-development

QUICK := tests/foresite/core tests/foresite/files tests/foresite/geo tests/foresite/figures

.PHONY: run quick test lint coverage bounds reference browser wheel-test benchmark

run: $(READY)
	$(BIN)/foresite app $(ARGS)

quick: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/pytest -q --exitfirst --failed-first -m "not browser" $(or $(ARGS),$(QUICK))

test: lint browser
	$(BIN)/pytest -n 2 --dist loadfile $(ARGS)

lint: $(DEV_READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

coverage: browser
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -n 2 --dist loadfile $(ARGS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage html --quiet
	$(BIN)/coverage report

bounds: $(DEV_READY)
	$(BIN)/python .ci/check_bounds.py $(ARGS)

reference: $(DEV_READY)
	$(BIN)/python .ci/build_reference.py build/reference

browser: $(DEV_READY)
	@sh .ci/install-browser $(BIN)/python

wheel-test: $(DEV_READY)
	sh .ci/try-wheel $(BIN)/python

benchmark: $(DEV_READY)
	$(BIN)/python -m benchmarks $(if $(PUBLIC),--public $(PUBLIC)) $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Foresite needs Python 3.11 or later: try make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

$(READY): pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --editable .
	touch $@

$(DEV_READY): pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $(READY) $@
