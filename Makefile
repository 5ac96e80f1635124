# Each target first installs what is missing, on Debian 12 or later. None uses your QGIS profile.

.PHONY: help setup demo package test test-debian13 lint bench

# The values reach the shell through the environment, so that quotes and $ in them stay text.
unexport CATALOG BENCH
export FAULTNET_CATALOG := $(value CATALOG)
export FAULTNET_BENCH := $(value BENCH)

help:
	@echo 'make demo    reconstruct a synthetic catalog, or CATALOG=file, into build/demo'
	@echo 'make package build the ZIP for QGIS in dist'
	@echo 'make test    run the tests; ARGS go to pytest'
	@echo 'make lint    run ruff on all code and mypy on the source'
	@echo 'make bench   run all benchmarks, or BENCH=name with its ARGS'
	@echo 'make test-debian13   as root, run the tests on QGIS 3.40 in a debootstrap folder'

setup:
	@.ci/setup

demo:
	@.ci/setup --qgis-only
	@.ci/demo "$$FAULTNET_CATALOG"

package:
	@.ci/package

test: setup
	.ci/test $(ARGS)

test-debian13:
	.ci/debian13 $(ARGS)

# mypy goes through the link named faultnet, since the checkout's folder may have any name.
lint: setup
	.venv/bin/ruff check . .ci/package
	.venv/bin/ruff format --check . .ci/package
	cd .venv/plugins && ../bin/mypy --config-file ../../pyproject.toml --cache-dir ../../.mypy_cache -p faultnet

bench:
	@.ci/setup --benchmarks
	@.ci/bench "$$FAULTNET_BENCH" $(ARGS)
