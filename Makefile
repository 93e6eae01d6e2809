# Every target sets up what it needs in .venv.
PYTHON ?= python3
BIN ?= .venv/bin
PIP := $(BIN)/python -m pip install -q --disable-pip-version-check --no-compile
SOURCES := $(shell find kernels -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
# Python compiles the few modules that are used, and must keep them: tests start many interpreters.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint types docs bench tables test-debug test-address test-thread clean

demo: .venv/plot.stamp .venv/built.stamp
	$(BIN)/bnb generate taillard --jobs 50 --seed 1328042058 | $(BIN)/bnb solve -

# The workers fill the cores, so OpenBLAS's threads would only spin.
test: .venv/test.stamp .venv/built.stamp
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=worksteal $(ARGS)

lint: .venv/lint.stamp types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/cython-lint $(filter %.pyx %.pxd,$(SOURCES)) \
		tests/toy/tree.pyx examples/makespan/flowshop.pyx

# mypy and import-linter must see kernels/ where it is installed, as bnb/kernels.
types: .venv/lint.stamp .venv/built.stamp
	rm -rf build/typed && mkdir -p build/typed && cp -r bnb tests/typed/user.py examples/deliveries.py build/typed/
	find kernels -name '*.py' -o -name '*.pyi' | tar cf - -T - | tar xf - -C build/typed/bnb
	cd build/typed && $(abspath $(BIN))/mypy --config-file ../../pyproject.toml --cache-dir ../mypy \
		bnb user.py deliveries.py
	cd build && MYPYPATH=typed $(abspath $(BIN))/python -m mypy.stubtest bnb.kernels \
		--mypy-config-file ../pyproject.toml --ignore-missing-stub --ignore-disjoint-bases
	find build/typed -name '*.pyi' | while read stub; do mv $$stub $${stub%i}; done
	cd build/typed && $(abspath $(BIN))/lint-imports --no-cache --no-logo ../../pyproject.toml

docs: .venv/docs.stamp .venv/built.stamp
	rm -rf build/manual && mkdir -p build/manual && cp -r *.md docs examples build/manual/
	PATH="$(abspath $(BIN)):$$PATH" $(BIN)/mkdocs build --strict

bench: .venv/bench.stamp .venv/built.stamp
	$(BIN)/python -m pytest bench --benchmark-autosave $(ARGS)

tables: .venv/bench.stamp .venv/built.stamp
	$(BIN)/python -m bench.tables $(ARGS)

# Checked flavours are built beside the release build, and tested from there.
test-address: RUN = LD_PRELOAD="$$($(CC) -print-file-name=libasan.so) $$($(CC) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=halt_on_error=1
test-thread: RUN = LD_PRELOAD=$$($(CC) -print-file-name=libtsan.so) TSAN_OPTIONS=halt_on_error=1 setarch -R
# Importing polars, as the tests of files do, crashes under ThreadSanitizer.
test-thread: ARGS ?= -k thread --ignore tests/files
test-debug test-address test-thread: test-%: .venv/test.stamp .venv/built.stamp
	BNB_BUILD=$* $(BIN)/python setup.py -q build --build-lib build/$*/lib
	PYTHONPATH=$(CURDIR)/build/$*/lib $(RUN) $(BIN)/python -P -m pytest -o pythonpath="build/$*/lib ." \
		-m "not resources" --capture=sys $(ARGS)

clean:
	rm -rf .venv build dist *.egg-info
	find kernels -name '*.so' -delete

# The kernels are built apart from pip, which would hide their progress.
.venv/installed.stamp: setup.py pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(PIP) "setuptools>=77" "Cython>=3.1"
	BNB_KERNELS=later $(PIP) --no-build-isolation --no-deps --editable .
	touch $@

.venv/built.stamp: .venv/installed.stamp $(SOURCES)
	@echo "Translating the kernels to C, and compiling them"
	@$(BIN)/python setup.py -q build_ext --inplace
	touch $@

# Packages alone: asking pip for "." or ".[extra]" would compile the kernels again.
.PRECIOUS: .venv/%.stamp
.venv/%.stamp: .venv/installed.stamp
	$(PIP) "bnb-scheduling[$*]"
	touch $@
