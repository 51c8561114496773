"""Proves each problem in a folder, and prints its time, solver calls, peak memory and replay time.

If the folder has an expected.tsv, that lists the problems, and each verdict is compared with its column `truth`.
A C file there compares its functions `left` and `right`, under the column `pre`. The exit status is 1 if a verdict
contradicts the table or a saved proof does not replay.
"""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

ROW = "{:<44} {:<7} {:>10} {:>8} {:>8} {:>8} {:>10}"
ANSWERS = {"holds": "YES", "differs": "NO"}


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


@dataclass
class Problem:
    name: str
    arguments: list[str]
    truth: str | None


def problems_in(folder: Path) -> list[Problem]:
    table = folder / "expected.tsv"
    if table.exists():
        with table.open(newline="") as lines:
            rows = list(csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE))
    else:
        files = sorted(path for path in folder.rglob("*") if path.suffix in (".ctrs", ".smt2"))
        rows = [{"file": str(path.relative_to(folder))} for path in files]

    def problem(row: dict[str, str]) -> Problem:
        path = folder / row["file"]
        condition = [f"--pre={row['pre']}"] if row.get("pre") else []
        pair = ["equiv", f"{path}:left", f"{path}:right", *condition]
        return Problem(row["file"], pair if path.suffix == ".c" else ["prove", str(path)], row.get("truth"))

    return [problem(row) for row in rows]


def measure(binary: str, problem: Problem, timeout: str) -> tuple[Run, str]:
    """Prints the row of one problem. Returns its search, and its verdict or what is amiss with that."""
    prove = (binary, *problem.arguments, "--timeout", timeout, "--json")
    search = run(*prove)
    answer = json.loads(search.output or "{}")
    verdict, replay = answer.get("verdict") or "error", "-"
    if verdict in ANSWERS.values():
        with tempfile.TemporaryDirectory() as folder:
            saved = Path(folder, "proof.json")
            run(*prove, "--save", str(saved))
            if saved.exists():
                check = run(binary, "check", str(saved))
                replay = f"{check.milliseconds:.1f}"
                verdict = verdict if check.output.startswith(verdict) else "FAILED"
        if verdict != "FAILED" and problem.truth and verdict != ANSWERS.get(problem.truth):
            verdict = "WRONG"
    calls = [answer.get(field, "-") for field in ("solver_queries", "z3_calls")]
    figures = [f"{search.milliseconds:.1f}", *calls, f"{search.megabytes:.0f}", replay]
    print(ROW.format(problem.name, verdict, *figures), flush=True)
    return search, verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", default="10", help="seconds for each problem")
    args = parser.parse_args()
    problems = problems_in(args.folder)
    if not problems:
        parser.error(f"there are no .ctrs or .smt2 files in {args.folder}")
    print(ROW.format("problem", "verdict", "prove ms", "claims", "Z3 calls", "peak MB", "replay ms"))
    rows = [measure(args.binary, problem, args.timeout) for problem in problems]
    counts = Counter(verdict for _, verdict in rows)
    print(f"\n{len(rows)} problems: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    times = [search.milliseconds for search, verdict in rows if verdict in ANSWERS.values()]
    mean = f"Answers take {statistics.geometric_mean(times):.1f} ms in the geometric mean. " if times else ""
    print(f"{mean}No run needs over {max(search.megabytes for search, _ in rows):.0f} MB.")
    sys.exit(int(counts["WRONG"] + counts["FAILED"] > 0))


if __name__ == "__main__":
    main()
