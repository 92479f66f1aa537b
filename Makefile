PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet --disable-pip-version-check $(PIP_OPTIONS)
TEST := -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

.PHONY: setup demo app test lint docs check-long check-lowest bench

setup: .venv/.dev

.venv/.main: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 13) else "ssray needs Python 3.11 to 3.13: name one with make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python $(INSTALL) --constraint constraints.txt --editable .
	@touch $@

.venv/.dev: .venv/.main
	$(BIN)/python $(INSTALL) --constraint constraints.txt --editable '.[dev]'
	@touch $@

demo: .venv/.main
	$(BIN)/ssray size scenario.prevalence=0.1 scenario.c_statistic=0.7 scenario.predictors=10

app: .venv/.main
	$(BIN)/python $(INSTALL) --constraint constraints.txt --editable '.[app,trees]'
	$(BIN)/ssray app

test: .venv/.dev
	$(BIN)/python $(TEST)

check-long: .venv/.dev
	$(BIN)/python -m pytest --numprocesses 2 -m long -rP

# The tests again, with the oldest version of each package that pyproject.toml allows. Ray is
# lowered last, since only the newest may be started outside a network of its own.
check-lowest: .venv/.main
	$(PYTHON) -m venv --clear .venv-lowest
	grep -oE '"[a-z][a-z0-9-]*>=[0-9.]+' pyproject.toml | grep -v hatchling | sed 's/"//; s/>=/==/' > .venv-lowest/floors.txt
	grep -v '^ray=' .venv-lowest/floors.txt > .venv-lowest/pins.txt
	.venv-lowest/bin/python $(INSTALL) --constraint .venv-lowest/pins.txt --editable '.[dev]'
	.venv-lowest/bin/python $(TEST)
	.venv-lowest/bin/python $(INSTALL) --constraint .venv-lowest/floors.txt 'ray[default]'
	unshare -rn sh -c 'ip link set lo up && .venv-lowest/bin/python -m pytest tests/cluster/test_older_ray.py'

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: .venv/.main
	$(BIN)/python -c 'from ssray.cli.help import keys_page; print(keys_page(), end="")' > docs/keys.md

bench: .venv/.dev
	$(BIN)/python -m benchmarks $(ONLY)
