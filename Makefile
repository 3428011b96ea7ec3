PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet -c constraints.txt
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup

.PHONY: book test quick lint bench pictures pins

book: .venv/has-book
	$(BIN)/adi build

test: .venv/has-test
	$(PYTEST)

quick: .venv/has-test
	$(PYTEST) -m "not site and not slow"

lint: .venv/has-test node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	npx --no-install eslint adi adi_tools book eslint.config.mjs

bench: .venv/has-peers .venv/has-test
	$(BIN)/python benchmarks/run.py
	$(BIN)/python benchmarks/browser.py
	$(BIN)/python benchmarks/beyond.py
	$(BIN)/python benchmarks/moves.py
	$(BIN)/python benchmarks/advice.py
	$(BIN)/python benchmarks/diagnostics.py
	$(BIN)/python benchmarks/fairness.py

pictures: .venv/has-book
	$(BIN)/python book/pictures/draw.py

# Needs uv.
pins:
	uv pip compile pyproject.toml --extra test --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file constraints.txt

node_modules/.package-lock.json: package-lock.json
	npm ci --silent

.venv/has-book: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

.venv/has-test: .venv/has-book
	$(INSTALL) -e '.[test]'
	touch $@

.venv/has-peers: .venv/has-book benchmarks/requirements.txt
	$(INSTALL) -r benchmarks/requirements.txt
	$(INSTALL) --no-deps stockpyl==1.0.2
	touch $@
