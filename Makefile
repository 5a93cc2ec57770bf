PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint check other-platforms library-test wheel-check torch

demo: $(VENV)/.base
	$(BIN)/hsaudio demo

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4

lint: $(VENV)/.dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

check: lint test

# Without PyTorch, the tests of the training code and of the networks' twins skip.
torch: $(VENV)/.dev
	$(BIN)/python -m pip install --quiet --editable ".[torch]"

other-platforms: $(VENV)/.dev
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32 hsaudio plugins/hsaudio_plugins
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin hsaudio plugins/hsaudio_plugins

# The tests that lean most on libraries, for a second Python.
library-test: $(VENV)/.dev
	$(BIN)/pytest -n auto --maxprocesses 4 tests/dsp tests/formats tests/learn tests/plugin \
	    tests/render tests/store tests/cli/test_signals.py tests/plugins/*/test_every_*.py

wheel-check: $(VENV)/.dev
	$(BIN)/python -m scripts.check_wheel

$(VENV)/.base: pyproject.toml
	@scripts/find_python.sh $(BIN)/python >/dev/null 2>&1 && [ -x $(BIN)/pip ] || { \
	    python=$$(scripts/find_python.sh "$(PYTHON)") && \
	    "$$python" -m venv $(if $(wildcard $(VENV)/pyvenv.cfg),--clear) $(VENV); }
	$(BIN)/python -m pip install --quiet --editable .
	$(BIN)/python -m compileall -q hsaudio plugins
	touch $@

$(VENV)/.dev: $(VENV)/.base
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
