# A thin front for Meson. Each target first installs the Debian packages that it lacks.
BUILD ?= build
PREFIX ?= /usr/local
PYTHON ?= /usr/bin/python3

.PHONY: all demo test lint bench docs format install clean

all:
	@scripts/install-packages build
	@test -f $(BUILD)/build.ninja || meson setup $(BUILD) $(MESON_OPTIONS)
	@ninja -C $(BUILD)

demo:
	@scripts/install-packages build demo
	@$(MAKE) --no-print-directory all
	@scripts/demo $(BUILD)/vpvr demo

test:
	@scripts/install-packages build demo test
	@$(MAKE) --no-print-directory all
	@test -d $(BUILD)/tests || meson setup --reconfigure $(BUILD)
	meson test -C $(BUILD) --print-errorlogs
	scripts/test-neon $(BUILD)
	VPVR_BUILD=$(BUILD) $(PYTHON) -m pytest -q -n 2 --dist loadfile tests

lint:
	@scripts/install-packages build test lint
	scripts/lint $(BUILD)-lint

bench:
	@scripts/install-packages build demo bench
	@$(MAKE) --no-print-directory all
	@test -f $(BUILD)/bench/bench-kernels || { meson setup --reconfigure $(BUILD) && ninja -C $(BUILD); }
	$(PYTHON) bench/bench.py $(BUILD) "$$CLIP" $(ROWS)

docs: all
	$(BUILD)/vpvr reference > docs/reference.md

format:
	git ls-files -z -co --exclude-standard '*.c' '*.h' | xargs -0 clang-format -i

install: all
	meson configure $(BUILD) --prefix '$(PREFIX)'
	meson install -C $(BUILD) --destdir '$(DESTDIR)'

clean:
	rm -rf $(BUILD) $(BUILD)-lint demo
