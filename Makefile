# make run           build, register the kernel, and open the tour in JupyterLab
# make install       put spoor in PREFIX/bin, and register the kernel
# make test          install what the tests need, run them, and say how many were skipped
# make test-other-go run the tests of cells with the other supported release of Go
# make test-race     run the kernel's tests under the race detector; needs a C compiler
# make test-cluster  JupyterHub with two users, and a Slurm array job; needs root on Debian
# make lint          run the linters and type checkers, and check that generated code is current
# make generate      write again the forwarders of lib, and the tables through which cells see compiled packages
# make notebooks     run the Markdown sources, and store them as notebooks with their outputs
# make bench         measure spoor beside its peers
# make dist          archives and wheels in dist/, for all six platforms or for PLATFORMS="linux/amd64 …"

PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
JUPYTER_LAB ?= $(shell command -v jupyter-lab)
GOLANGCI_VERSION := 2.12.2
GOLANGCI := $(if $(findstring version $(GOLANGCI_VERSION) ,$(shell golangci-lint version 2>/dev/null)),golangci-lint,.tools/golangci-lint-$(GOLANGCI_VERSION))
sources = $(shell find . -name '$(1)' -not -path './.*' -not -path './build/*' -not -path './dist/*' -not -path '*/testdata/*')
PYTHON_FILES = $(call sources,*.py)
JS_FILES = $(call sources,*.js)
JS_TOOLS := .tools/js
GENERATED = cat lib/generated_*.go lib/*/generated.go kernel/plugins/*/generated/* 2>/dev/null | cksum

# Cells depend on how a release of Go lays out its types. If the installed release is not one of
# those tested, the go command is told to download the newest that is.
GO_TESTED := $(shell cat installer/go-versions.txt)
GO_INSTALLED := $(firstword $(shell go env GOVERSION 2>/dev/null))
GO_OTHERS := $(filter-out $(basename $(GO_INSTALLED)).%,$(GO_TESTED))
ifeq ($(GO_OTHERS),$(GO_TESTED))
export GOTOOLCHAIN := $(lastword $(GO_TESTED))
GO_OTHERS := $(filter-out $(GOTOOLCHAIN),$(GO_TESTED))
endif

# Generated tables must compile with every tested release, so the oldest writes them. It also lints.
ifeq ($(firstword $(GO_OTHERS)),$(firstword $(GO_TESTED)))
generate lint-generated lint-go: export GOTOOLCHAIN := $(firstword $(GO_TESTED))
endif

# Every build has the flags of a release, so that tests, linters and wheels share one build cache.
export CGO_ENABLED := 0
export GOFLAGS := $(shell GOTOOLCHAIN=local go env GOFLAGS) -trimpath

# golangci-lint caches its findings by content but with absolute paths, and opens those paths to see
# what is generated or excused. So a cache serves one checkout, in one place.
export GOLANGCI_LINT_CACHE := $(CURDIR)/.tools/lint-cache-$(firstword $(shell pwd -P | cksum))

# Each suite lists the tests that it skips in a file of its own, for tests/tally.
SKIPPED := $(CURDIR)/build/skipped
GO_TESTS ?= ./...

# Go's test cache does not see the public data, GDAL, or the programs that tests build, so it is not
# used. "make lint" runs go vet.
GO_TEST = go test -count=1 -vet=off $(GO_TEST_FLAGS)

.PHONY: spoor run install test test-go test-notebooks test-python test-other-go test-race test-cluster test-hub test-slurm
.PHONY: lint lint-go lint-python lint-js lint-shell lint-generated generate notebooks bench dist system-packages

spoor:
	go build -o spoor .

run: spoor $(if $(JUPYTER_LAB),,$(VENV)/.lab)
	./spoor install
	$(or $(JUPYTER_LAB),"$(BIN)/jupyter-lab") $(if $(filter 0,$(shell id -u)),--allow-root) $(LAB_FLAGS) notebooks/tour.ipynb

# Without a PREFIX the program goes in ~/.local/bin, and the kernel is registered for this user.
install:
	go build -o "$(or $(PREFIX),$(HOME)/.local)/bin/spoor" .
	"$(or $(PREFIX),$(HOME)/.local)/bin/spoor" install $(if $(PREFIX),--prefix "$(PREFIX)")

test: test-go test-notebooks test-python
	@go run ./tests/tally count "$(SKIPPED)/go" "$(SKIPPED)/notebooks" "$(SKIPPED)/python"

test-go test-notebooks test-python: export SPOOR_SKIPPED = $(SKIPPED)/$(@:test-%=%)
FORGET_SKIPS = mkdir -p "$(SKIPPED)" && : >"$$SPOOR_SKIPPED"

test-go: system-packages
	@$(FORGET_SKIPS)
	go run ./tests/tally $(GO_TEST) -json $(GO_TESTS)

test-notebooks:
	@$(FORGET_SKIPS)
	go run ./notebooks/build check $(NOTEBOOKS)

test-python: spoor system-packages
	@$(FORGET_SKIPS)
	@if $(MAKE) -s $(VENV)/.test >build/pip.log 2>&1; then \
		"$(BIN)/python" -m pytest $(PYTHON_TESTS); \
	elif [ -n "$$CI" ]; then \
		cat build/pip.log; exit 1; \
	else \
		echo "The Python tests are skipped, because their packages could not be installed. See build/pip.log."; \
		awk -F '[ (]' '/^def test_/ { print FILENAME "::" $$2 "\tthis test needs Python packages" }' tests/test_*.py >"$$SPOOR_SKIPPED"; \
	fi

# The two that are left out are slow, and do not depend on the release.
test-other-go:
	for release in $(GO_OTHERS); do \
		GOTOOLCHAIN=$$release $(GO_TEST) -skip 'TestGeneratedPrograms|TestToolchainPrograms/test/peano' \
			./kernel/cell/... ./kernel/plugin/generate || exit 1; \
	done

# Cells are slow under the race detector, so of their tests it takes those about goroutines and stopping.
# One of those uses a WaitGroup again after the stop button abandoned its Wait, which counts as a race.
RACE_LEFT_OUT := TestGoroutinesThatTheStopButtonEnds|TestGoroutinesWithoutEnd
test-race:
	@.ci/packages gcc:gcc /usr/include/stdio.h:libc6-dev
	CGO_ENABLED=1 $(GO_TEST) -race ./kernel ./kernel/wire ./kernel/batch ./lib/internal/work
	CGO_ENABLED=1 $(GO_TEST) -race -run 'Goroutine|StopButton|Deadlock' -skip '$(RACE_LEFT_OUT)' ./kernel/cell

test-cluster: test-hub test-slurm

test-hub test-slurm: test-%: spoor
	.ci/packages munged:munge slurmctld:slurmctld slurmd:slurmd sbatch:slurm-client ip:iproute2
	installer/cluster/check/sandbox.sh -m pytest -p no:cacheprovider cluster/check/test_$*.py

lint: lint-go lint-python lint-js lint-shell lint-generated

lint-go: $(filter .tools/%,$(GOLANGCI))
	go vet ./...
	$(GOLANGCI) run ./...

lint-python: $(VENV)/.test
	"$(BIN)/ruff" check $(PYTHON_FILES)
	"$(BIN)/ruff" format --check $(PYTHON_FILES)
	"$(BIN)/mypy" $(PYTHON_FILES)

# This needs Node.js 20.19 or later.
lint-js: $(JS_TOOLS)/eslint.config.mjs
	$(JS_TOOLS)/node_modules/.bin/eslint --max-warnings 0 --config $< $(JS_FILES)
	$(JS_TOOLS)/node_modules/.bin/tsc --noEmit --allowJs --checkJs --strict --target es2022 --lib es2022,dom $(JS_FILES)

lint-shell:
	@.ci/packages shellcheck:shellcheck
	shellcheck .ci/* installer/cluster/*.sbatch installer/cluster/check/*.sh

lint-generated:
	@before=$$($(GENERATED)) && go generate ./lib ./kernel/... && [ "$$before" = "$$($(GENERATED))" ] || \
		{ echo "The generated code was stale, or could not be written. Run make generate, and commit."; exit 1; }

generate:
	go generate ./lib ./kernel/...

notebooks:
	go run ./notebooks/build write

bench: spoor $(VENV)/.test
	for script in tests/bench/*.py; do "$(BIN)/python" $$script || exit 1; done
	go test -p 1 -run '^$$' -bench . -benchmem -timeout 2h ./...

dist:
	go run ./installer/packaging -o dist $(PLATFORMS)

system-packages:
	@.ci/packages chromium:chromium gdalinfo:gdal-bin cs2cs:proj-bin fc-list:fontconfig \
		/usr/share/fonts/truetype/wqy/wqy-microhei.ttc:fonts-wqy-microhei

$(VENV)/.lab $(VENV)/.test: $(VENV)/.%: $(wildcard tests/requirements/*.txt)
	test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)"
	"$(BIN)/pip" install --quiet --disable-pip-version-check -r tests/requirements/$*.txt
	touch $@

.tools/golangci-lint-%:
	GOBIN="$(CURDIR)/.tools" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v$*
	mv .tools/golangci-lint $@

# The settings are copied beside the packages that they import.
$(JS_TOOLS)/eslint.config.mjs: tests/eslint.config.mjs Makefile
	mkdir -p $(JS_TOOLS)
	npm install --prefix $(JS_TOOLS) --no-audit --no-fund --ignore-scripts eslint@10.17.0 @eslint/js@10.0.1 typescript@7.1.2
	cp $< $@
