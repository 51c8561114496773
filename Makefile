CARGO = scripts/with-z3 cargo
DIR = problems
TIMEOUT = 10

.PHONY: run build test lint bench

run: build
	target/release/rewind $(FILE)

build:
	$(CARGO) build --locked --release

test:
	$(CARGO) test --locked

lint:
	cargo fmt --check
	$(CARGO) check --locked
	$(CARGO) clippy --locked --all-targets -- -D warnings

bench: build
	python3 scripts/bench.py --timeout $(TIMEOUT) target/release/rewind "$(DIR)"
	$(CARGO) test --locked --release --lib tui_benchmark -- --ignored --nocapture
