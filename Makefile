PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# The folder of scored recordings; docs/training.md says what it holds.
DATA ?= ../shared/data

.PHONY: demo test lint bench figures models

demo: $(VENV)/.runtime
	$(BIN)/nodoff demo

test: $(VENV)/.test
	$(BIN)/python -m pytest -n 4 --dist worksteal $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks --data $(DATA) $(ARGS)

figures: $(VENV)/.train
	PATH="$(abspath $(BIN)):$$PATH" benchmarks/figures.sh $(DATA) $(ARGS)

CENTRAL_CREDIT = UCD Sleep Apnea Database (St. Vincent's University Hospital and University College Dublin; ODC-By 1.0), \
Sleep-EDF Expanded (Kemp et al. 2000), EEG Motor Movement/Imagery (Schalk et al. 2004) and EEG During Mental \
Arithmetic Tasks (Zyma et al. 2019), all on PhysioNet
SLEEP_EDF_CREDIT = Sleep-EDF Expanded (Kemp et al. 2000), on PhysioNet

models: $(VENV)/.train
	$(BIN)/nodoff train $(DATA)/train.csv -o edge/bundled/central.json --credit "$(CENTRAL_CREDIT)"
	$(BIN)/nodoff train $(DATA)/sleep-edf-features -o edge/bundled/frontal.json --target-tpr 0.91 --credit "$(SLEEP_EDF_CREDIT)"
	$(BIN)/nodoff train $(DATA)/sleep-edf-features -o edge/bundled/stager.json --features night --credit "$(SLEEP_EDF_CREDIT)"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
