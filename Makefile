PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
# The folder of scored recordings; docs/training.md says what it holds.
DATA ?= ../shared/data

.PHONY: demo test lint docs bench figures models pictures

demo: $(VENV)/.runtime
	$(BIN)/nodoff demo

test: $(VENV)/.test
	$(BIN)/python -m pytest -n 4 --dist worksteal $(ARGS)

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.docs
	$(BIN)/python docs/site_pages.py
	$(BIN)/zensical build --clean --strict

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks --data $(DATA) $(ARGS)

figures: $(VENV)/.train
	PATH="$(abspath $(BIN)):$$PATH" benchmarks/figures.sh $(DATA) $(ARGS)

pictures: $(VENV)/.test
	$(BIN)/python -m benchmarks.pictures docs

SOURCES = $(addprefix $(DATA)/,train.csv resynthesised.csv sleep-edf-features)
LABORATORY_CREDIT = UCD Sleep Apnea Database (St. Vincent's University Hospital and University College Dublin; ODC-By 1.0), \
Sleep-EDF Expanded (Kemp et al. 2000), EEG Motor Movement/Imagery (Schalk et al. 2004) and EEG During Mental \
Arithmetic Tasks (Zyma et al. 2019), all on PhysioNet; onsets resynthesised from jamie-neuroscience's spectrograms of \
Sleep-EDF
HEADSET_CREDIT = EEG Notebooks and muse-lsl (BSD-3-Clause), Sequence Learning (M. Papakostas; MIT) and the OpenBCI GUI (MIT)
SLEEP_EDF_CREDIT = Sleep-EDF Expanded (Kemp et al. 2000), on PhysioNet

models: $(VENV)/.train
	$(BIN)/nodoff train $(SOURCES) -o edge/bundled/central.json --site central \
		--false-alerts 2.2 --alarm-percent 8 --credit "$(LABORATORY_CREDIT)"
	$(BIN)/nodoff train $(SOURCES) $(DATA)/headsets.csv -o edge/bundled/frontal.json --site frontal \
		--features trend --classifier xgboost --false-alerts 0.9 --false-alerts-in-bed 3.3 --alarm-percent 0.4 \
		--credit "$(LABORATORY_CREDIT); $(HEADSET_CREDIT)"
	$(BIN)/python -m training.eyes.bundle $(DATA) edge/bundled/central.json edge/bundled/frontal.json
	$(BIN)/nodoff train $(DATA)/sleep-edf-features -o edge/bundled/stager.json --features night --credit "$(SLEEP_EDF_CREDIT)"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.runtime: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

$(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
