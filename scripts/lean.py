"""Gives Lean the export of each YES in a folder of problems, and counts what it accepts.

A C file holds the two functions `left` and `right`. Its precondition is in the column `pre` of the folder's expected.tsv.
"""

import argparse
import csv
import json
import resource
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

SUFFIXES = (".ctrs", ".smt2", ".ari", ".c")
KINDS = ("accepted", "not exported", "refused")
ROW = "{:<40} {:<13} {:>6}  {}"


@dataclass
class Result:
    kind: str
    seconds: float
    reason: str


def precondition(problem: Path) -> list[str]:
    table = problem.with_name("expected.tsv")
    rows = csv.DictReader(table.read_text().splitlines() if table.exists() else [], delimiter="\t")
    return [f"--pre={row['pre']}" for row in rows if row["file"] == problem.name and row.get("pre")]


def prove(binary: str, problem: Path, session: Path, timeout: str) -> bool:
    """Whether the answer is YES. An answer that an earlier run left beside `session` is used again."""
    answer = session.with_suffix(".answer")
    if not answer.exists():
        is_c = problem.suffix == ".c"
        job = ["equiv", f"{problem}:left", f"{problem}:right", *precondition(problem)] if is_c else ["prove", str(problem)]
        session.parent.mkdir(parents=True, exist_ok=True)
        command = [binary, *job, "--timeout", timeout, "--json", "--save", str(session)]
        answer.write_bytes(subprocess.run(command, capture_output=True, check=False).stdout)
    return bool(json.loads(answer.read_text() or "{}").get("verdict") == "YES")


def processor_time() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def check(binary: str, session: Path, timeout: str) -> Result:
    start = processor_time()
    command = [binary, "check", str(session), "--lean", "--timeout", timeout]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    seconds = processor_time() - start
    if "checked by Lean" in output and output.startswith("YES"):
        return Result("accepted", seconds, "")
    _, is_uncovered, reason = " ".join(output.split()).partition("does not cover ")
    return Result("not exported" if is_uncovered else "refused", seconds, (reason or " ".join(output.split()))[:160])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", default="60", help="seconds for each search, and for each check")
    parser.add_argument("--sessions", type=Path, help="a folder that keeps the proofs for the next run")
    args = parser.parse_args()
    problems = sorted(path for path in args.folder.rglob("*") if path.suffix in SUFFIXES)
    if not problems:
        parser.error(f"there are no problems in {args.folder}")
    results: list[Result] = []
    print(ROW.format("problem", "export", "CPU s", "reason"))
    with tempfile.TemporaryDirectory() as scratch:
        for problem in problems:
            name = problem.relative_to(args.folder)
            session = Path(args.sessions or scratch, f"{name}.json")
            if prove(args.binary, problem, session, args.timeout):
                results.append(result := check(args.binary, session, args.timeout))
                print(ROW.format(str(name), result.kind, f"{result.seconds:.1f}", result.reason), flush=True)
    counts = ", ".join(f"{sum(result.kind == kind for result in results)} {kind}" for kind in KINDS)
    times = [result.seconds for result in results if result.kind == "accepted"]
    median = f"; an accepted one takes {statistics.median(times):.1f} s in the median" if times else ""
    print(f"\n{len(results)} proofs: {counts}{median}")


if __name__ == "__main__":
    main()
