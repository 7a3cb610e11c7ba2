# Each target does its own set-up, in .venv. Compiling takes a few minutes, and again only after a source changes.
PYTHON ?= python3
BIN := .venv/bin
FOLDERS := cli core feeds gateway monitoring router sequencer shards transport venue
SOURCES := pyproject.toml setup.py $(wildcard src/crossbook/*.py) \
	$(shell find $(FOLDERS) -type f -not -path '*/__pycache__/*')
PYTEST := $(BIN)/python -m pytest -n 2 --dist loadfile

.PHONY: demo test test-plain test-installs lint bench install clean

demo: install
	$(BIN)/crossbook demo

# With the debug allocator, compiled code that writes outside an object fails at once, and not some tests later.
test: install .venv/tools
	CROSSBOOK_EXPECT=compiled PYTHONMALLOC=debug $(PYTEST) $(ARGS)

# The sources as they stand, uncompiled: for quick edits and debugging.
test-plain: .venv/tools
	CROSSBOOK_EXPECT=plain PYTHONPATH=$(CURDIR)/src $(PYTEST) $(ARGS)

test-installs:
	PYTHON=$(PYTHON) .ci/installs

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p crossbook
	PYTHONPATH=src $(BIN)/lint-imports

bench: install .venv/tools
	$(BIN)/crossbook bench $(ARGS)

install: .venv/installed

clean:
	rm -rf .venv build dist src/*.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Crossbook needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: $(SOURCES) | $(BIN)/python
	@echo "Compiling and installing Crossbook. This takes a few minutes."
	rm -rf build
	$(BIN)/python -m pip install --quiet --disable-pip-version-check .
	touch $@

.venv/tools: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; p = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*(r for rs in [p["dependencies"], *p["optional-dependencies"].values()] for r in rs if not r.startswith("crossbook")), sep="\n")' \
		> .venv/tools.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r .venv/tools.txt
	touch $@
