"""Proves each problem in a folder, and prints its time, solver calls, peak memory and replay time."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

ROW = "{:<36} {:<7} {:>10} {:>8} {:>8} {:>8} {:>10}"


@dataclass
class Run:
    output: str
    milliseconds: float
    megabytes: float


def run(*command: str) -> Run:
    """Measures the whole process, start-up included."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return Run(output, 1000 * (time.perf_counter() - start), usage.ru_maxrss * bytes_per_unit / 1e6)


def measure(binary: str, problem: Path, name: str, timeout: str) -> tuple[Run, bool]:
    """Prints the row of one problem. Returns its search, and whether that gave YES or NO."""
    prove = (binary, "prove", str(problem), "--timeout", timeout, "--json")
    search = run(*prove)
    answer = json.loads(search.output or "{}")
    is_answered = answer.get("verdict") in ("YES", "NO")
    replay = "-"
    if is_answered:
        with tempfile.TemporaryDirectory() as folder:
            saved = Path(folder, "proof.json")
            run(*prove, "--save", str(saved))
            if saved.exists():
                replay = f"{run(binary, 'check', str(saved)).milliseconds:.1f}"
    calls = [answer.get(field, "-") for field in ("solver_queries", "z3_calls")]
    figures = [f"{search.milliseconds:.1f}", *calls, f"{search.megabytes:.0f}", replay]
    print(ROW.format(name, answer.get("verdict") or "error", *figures), flush=True)
    return search, is_answered


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", default="10", help="seconds for each problem")
    args = parser.parse_args()
    problems = sorted(args.folder.rglob("*.ctrs"))
    if not problems:
        parser.error(f"there are no .ctrs files in {args.folder}")
    print(ROW.format("problem", "verdict", "prove ms", "claims", "Z3 calls", "peak MB", "replay ms"))
    rows = [measure(args.binary, p, str(p.relative_to(args.folder)), args.timeout) for p in problems]
    times = [search.milliseconds for search, is_answered in rows if is_answered]
    mean = f", in a geometric mean of {statistics.geometric_mean(times):.1f} ms" if times else ""
    peak = max(search.megabytes for search, _ in rows)
    print(f"\n{len(times)} of {len(rows)} answered{mean}; at most {peak:.0f} MB")


if __name__ == "__main__":
    main()
