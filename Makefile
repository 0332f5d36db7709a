PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

demo: .venv/installed
	$(BIN)/methodlang run ercot-2026

# -rfEs ends the run with a list of what failed, and of what was skipped and why.
test: .venv/installed-dev
	$(BIN)/pytest -q -n auto -rfEs

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/methodlang fmt --check methodologies

bench: .venv/installed-bench
	$(BIN)/python benchmarks/run.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

# With one of the extras: dev or bench.
.venv/installed-%: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[$*]'
	touch $@ .venv/installed

.PHONY: vscode
vscode:
	cp LICENSE editors/vscode/
	cd editors/vscode && npm install --no-audit --no-fund && npm run package
