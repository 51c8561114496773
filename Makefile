CARGO = scripts/with-z3 cargo
DIR = problems
TIMEOUT = 10
TIMES = 20

.PHONY: run build test soak lint bench scale trusted

run: build
	target/release/rewind $(FILE)

build:
	$(CARGO) build --locked --release

test:
	$(CARGO) test --locked

soak:
	REWIND_SOUNDNESS_ROUNDS=$(TIMES) REWIND_FUZZ_SCALE=$(TIMES) REWIND_C_ROUNDS=$(TIMES) \
	REWIND_CASES=$$((50 * $(TIMES))) PROPTEST_CASES=$$((250 * $(TIMES))) $(CARGO) test --locked --release --lib --test c_verdicts

lint:
	cargo fmt --check
	$(CARGO) check --locked
	$(CARGO) clippy --locked --all-targets -- -D warnings

bench: build
	python3 scripts/bench.py --timeout $(TIMEOUT) target/release/rewind "$(DIR)"
	$(CARGO) test --locked --release --lib tui_benchmark -- --ignored --nocapture

scale: build
	python3 scripts/scale.py target/release/rewind

trusted:
	python3 scripts/trusted.py
