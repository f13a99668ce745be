PYTHON ?= python3

.PHONY: demo test lint docs calibrate

demo: .venv-demo/installed
	.venv-demo/bin/edysgrid demo --overwrite

test: .venv/installed
	.venv/bin/pytest --numprocesses 2 --dist loadfile

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy
	.venv/bin/lint-imports

docs: .venv/installed
	.venv/bin/python docs/generate.py

calibrate: .venv/installed
	.venv/bin/edysgrid calibrate validation/recipe.toml --observed ../shared/owens/observed_cover.csv --out data/owens --overwrite
	cp data/owens/*.csv data/owens/constants.toml edysgrid/edys/parameters/sets/owens-valley-calibrated/
	.venv/bin/python validation/assess.py ../shared data/owens --figures docs/figures

.venv-demo/installed: pyproject.toml
	$(PYTHON) -m venv .venv-demo
	.venv-demo/bin/pip install --quiet --no-compile --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable '.[test,lint]'
	touch $@
