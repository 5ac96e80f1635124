# Each target first installs what is missing, on Debian 12 or later. None uses your QGIS profile.

.PHONY: help setup demo test lint bench

# The values reach the shell through the environment, so that quotes and $ in them stay text.
unexport CATALOG BENCH
export FAULTNET_CATALOG := $(value CATALOG)
export FAULTNET_BENCH := $(value BENCH)

help:
	@echo 'make demo    reconstruct a synthetic catalog, or CATALOG=file, into build/demo'
	@echo 'make test    run the tests; ARGS go to pytest'
	@echo 'make lint    run ruff on all code and mypy on the source'
	@echo 'make bench   run all benchmarks, or BENCH=name with its ARGS'

setup:
	@.ci/setup

demo:
	@.ci/setup --qgis-only
	@.ci/demo "$$FAULTNET_CATALOG"

test: setup
	.ci/isolated .venv/bin/pytest $(ARGS)

# mypy goes through the link named faultnet, since the checkout's folder may have any name.
lint: setup
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	cd .venv/plugins && ../bin/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p faultnet

bench: setup
	@.ci/bench "$$FAULTNET_BENCH" $(ARGS)
