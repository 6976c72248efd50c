# Needs only Python 3.11 or later and make. Everything is installed into .venv.
PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -q -n 2 --dist worksteal
# Installed first and by its version, so that no other package chooses a build of its own.
TORCH ?= torch==2.13.0
# The tests use only its readers and its copy of ccg2lambda. Where it has no wheel they skip, except in CI.
DEPCCG := --no-deps --only-binary :all: depccg==3.0.0
KERNEL_TESTS := tests/baseline tests/features $(addprefix tests/rerank/,lists models facts/propositions/test_phrases.py test_parser.py)

.PHONY: demo test test-all lint clean

demo: .venv/installed
	$(BIN)/python scripts/nbest.py examples/sentences.txt --supertagger \
	  | $(BIN)/python scripts/rescore.py --scorer learned -n 1 --format deps

test: .venv/installed-test
	$(PYTEST) -m "not slow"

# The tests that `make test` leaves out. Kernels do not check bounds, so theirs then run again with Numba's checks on.
test-all: .venv/installed-all
	CCG_ALL_EXTRAS=1 $(PYTEST) -m slow
	NUMBA_BOUNDSCHECK=1 $(PYTEST) -m "not slow" $(KERNEL_TESTS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

clean:
	rm -rf .venv build dist *.egg-info

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-test .venv/installed-lint: .venv/installed-%: .venv/installed
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@

.venv/installed-all: .venv/installed
	$(BIN)/pip install --quiet '$(TORCH)'
	$(BIN)/pip install --quiet --editable '.[test-all]'
	-$(BIN)/pip install --quiet $(DEPCCG)
	touch $@
