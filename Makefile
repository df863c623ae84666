# Each target sets up what it needs in .venv. `make demo PORT=8001` picks another port.
PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: demo install test lint check benchmark

demo: .venv/runs
	$(BIN)/python manage.py demo --port $(PORT)

install: .venv/runs

# The tests start many processes, so all is compiled first. The slow files have the fewest tests, and must not come last.
test: .venv/tests
	$(BIN)/python -m compileall -q crosscut planner solver dashboard
	$(BIN)/python -m solver.engine.kernels
	$(BIN)/python -m pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	CROSSCUT_HOME=.venv/home $(BIN)/mypy

# Slower checks: public data in ../shared, an installed wheel, a system PostgreSQL, schemathesis.
check: .venv/tests
	$(BIN)/python -m pytest checks

benchmark: .venv/tests
	$(BIN)/python -m benchmarks.routing

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Crosscut needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv .venv

.venv/runs: requirements.txt | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	@touch $@

.venv/tests: requirements-dev.txt .venv/runs
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	@touch $@
