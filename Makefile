# `make reproduce` and `make test` need only Go and make. `make help` lists the targets.

GO ?= go
BINARY := bin/selfish
LINT_VERSION := v2.15.0
LINT := .tools/golangci-lint-$(LINT_VERSION)/golangci-lint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := .tools/apidiff-$(APIDIFF_VERSION)/apidiff
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64

export CGO_ENABLED := 0
# The cache is keyed on the binary, so the binary depends on the source alone.
BUILD := $(GO) build -trimpath -buildvcs=false

# $(call tool-test,PACKAGE,NAME) runs tests that need more than Go, which are behind
# a build tag. `go test -run` passes when NAME matches nothing, so list them first.
define tool-test
@$(GO) test -tags=external $(1) -list $(2) | grep -q '^Test' || { echo "$(1) has no test that builds and matches $(2)"; exit 1; }
$(GO) test -count=1 -timeout=30m -tags=external $(1) -run $(2)
endef

# Prints the README with the run's scoreboard between its two markers, less the footnote on each model.
README_WITH_SCOREBOARD := sed '/^† [a-z-]*: /d' outputs/countermeasures/tables/scoreboard.md | cat -s | \
	sed -e '/^<!-- scoreboard/r /dev/stdin' -e '/^<!-- scoreboard/,/^<!-- end of the scoreboard/{/^<!--/!d;}' README.md

.DEFAULT_GOAL := help
.PHONY: help build reproduce countermeasures archive checksums scoreboard test lint bench fuzz dist clean \
	test-duckdb test-latex test-browser test-portable test-install test-slurm test-docs test-python test-dataframes \
	test-countermeasures

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' Makefile

build: ## Build bin/selfish
	$(BUILD) -o $(BINARY) ./cmd/selfish

reproduce: build ## Compute the whole paper into outputs/paper; ARGS adds flags
	$(BINARY) run paper --cache .cache $(ARGS)

countermeasures: build ## Compare ten protocols into outputs/countermeasures; ARGS adds flags
	$(BINARY) run countermeasures --cache .cache $(ARGS)

archive: reproduce ## Pack the paper's results as outputs/paper.zip
	$(BINARY) archive outputs/paper --to outputs/paper.zip

checksums: reproduce ## Renew the expected checksums and the README's figure
	grep '  data/' outputs/paper/SHA256SUMS > manifests/paper.sha256
	cp outputs/paper/figures/figure-3.svg docs/figure-3.svg

scoreboard: countermeasures ## Renew the README's scoreboard
	$(README_WITH_SCOREBOARD) > README.md.new && mv README.md.new README.md

test: ## Run the tests that need only Go
	$(GO) test -count=1 -timeout=30m ./...

lint: $(LINT) $(APIDIFF) ## Run gofmt, go vet and golangci-lint, and hold the Go API to its releases
	@unformatted=$$(gofmt -l cmd internal manifests pipeline solver stages test) && test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	$(GO) vet -tags=external ./...
	$(LINT) run
	test/api/check.sh $(APIDIFF)

bench: ## Measure the speed targets as ratios, in about a quarter of an hour; ARGS names parts
	$(GO) run ./test/bench $(ARGS)

fuzz: ## Fuzz each parser, and the compiler of rules, for FUZZTIME (default 30s)
	grep -ro --include='*_test.go' '^func Fuzz[A-Za-z]*' cmd internal manifests pipeline solver stages | \
	while IFS=': ' read -r file _ target; do \
		$(GO) test ./$$(dirname $$file) -run '^$$' -fuzz "^$$target\$$" -fuzztime $(or $(FUZZTIME),30s) \
			-fuzzminimizetime 100x || exit 1; done

dist: ## Build static binaries for six platforms into dist/
	for platform in $(PLATFORMS); do os=$${platform%/*}; arch=$${platform#*/}; \
		suffix=; test $$os != windows || suffix=.exe; \
		GOOS=$$os GOARCH=$$arch $(BUILD) -ldflags=-s -o dist/selfish-$$os-$$arch$$suffix ./cmd/selfish || exit 1; done

clean: ## Remove the binaries, the cache, and the results of the built-in manifests
	rm -rf bin dist .cache outputs/paper outputs/paper.zip outputs/quick outputs/countermeasures

test-countermeasures: countermeasures ## Judge every published value, and hold the README's scoreboard to the run
	grep -q '^<!-- scoreboard' README.md && test -s outputs/countermeasures/tables/scoreboard.md
	$(README_WITH_SCOREBOARD) | diff README.md - || { echo "the README's scoreboard is stale: run make scoreboard"; exit 1; }

test-duckdb: reproduce .ci/node/node_modules ## Read every table, and run the docs' SQL, in DuckDB (needs Node)
	$(call tool-test,./stages,DuckDB)

test-latex: reproduce ## Typeset every table and figure (needs pdflatex, poppler)
	$(call tool-test,./test/e2e,LaTeX)

test-browser: reproduce .ci/node/node_modules ## Open the report in Chromium (needs Node, Chromium)
	$(call tool-test,./test/e2e,Browser)

test-portable: reproduce ## Compare the bytes on arm64 and other processors (needs qemu-user)
	$(call tool-test,./test/e2e,Portable)

test-install: dist ## Run a released binary, and one from go install (needs git)
	$(call tool-test,./test/e2e,Install)

test-slurm: ## Run on a one-node Slurm of its own (needs slurm-wlm, munge)
	$(call tool-test,./test/e2e,RealSlurm)

test-python: reproduce ## Check Table 2's certificates, and a forged one, with the archive's Python (needs python3)
	$(call tool-test,./test/e2e,Python)

test-dataframes: reproduce .tools/python ## Load every table in pandas and polars, and a model in SciPy (needs micromamba)
	$(call tool-test,./test/e2e,DataFrames)

test-docs: reproduce ## Run every command of the README, REPRODUCE.md and docs/protocols.md (needs unzip)
	$(call tool-test,./test/e2e,Documented)

$(LINT):
	GOBIN="$(CURDIR)/$(@D)" $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

$(APIDIFF):
	GOBIN="$(CURDIR)/$(@D)" $(GO) install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

.tools/python: .ci/python.yml
	rm -rf $@ && micromamba create --yes --prefix "$(CURDIR)/$@" --file $< >/dev/null && touch $@

.ci/node/node_modules: .ci/node/package.json
	cd .ci/node && npm install --no-package-lock --no-audit --no-fund && touch node_modules
