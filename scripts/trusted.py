#!/usr/bin/env python3
"""Counts the lines that a verdict rests on, without tests and blank lines."""

from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "src"
FOR_RULES = ["term", "theory", "smt", "system", "kernel", "syntax"]


def is_test(path: Path) -> bool:
    return any(part.removesuffix(".rs") in ("tests", "fixtures") for part in path.parts)


def count(layer: str) -> int:
    files = (path for path in (SOURCE / layer).rglob("*.rs") if not is_test(path.relative_to(SOURCE)))
    code = (path.read_text().split("#[cfg(test)]\nmod tests {")[0] for path in files)
    return sum(1 for text in code for line in text.splitlines() if line.strip())


def main() -> None:
    for layer in FOR_RULES:
        print(f"{layer:8}{count(layer):7,}")
    print(f"{'total':8}{sum(map(count, FOR_RULES)):7,}")
    print(f"{'c':8}{count('c'):7,}")


if __name__ == "__main__":
    main()
