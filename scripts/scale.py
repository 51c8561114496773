"""Runs each kind of job at its usual size and at ten times that, and prints time and peak memory."""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

sys.dont_write_bytecode = True
from bench import run  # noqa: E402

ROW = "{:<18} {:>7} {:<7} {:>9} {:>8}"
LOOP = "int f(int n) {{ int s = 0; for (int i = {}; i < n; i++) s += i; return s; }}\n"

Job = Callable[[Path, int], list[str]]


def write(path: Path, text: str) -> str:
    path.write_text(text)
    return str(path)


def rules(folder: Path, count: int) -> list[str]:
    """A chain of loops, all of which the analyses must cover."""
    loops = count // 2
    chain = "".join(
        f"f{k}(i, s) -> f{k}(i - 1, s + {k}) [i > 0] ; f{k}(i, s) -> f{k + 1}(i, s) [i <= 0] ;\n"
        for k in range(loops)
    )
    text = f"RULES {chain} f{loops}(i, s) -> s ; QUERY equivalence f0(n, 0) -><- 0 [n <= 0]"
    return ["prove", write(folder / "rules.ctrs", text), "--timeout", "120"]


def steps(folder: Path, count: int) -> list[str]:
    """A script that counts down, two steps a round."""
    text = "RULES f(n) -> f(n - 1) [n > 0] ; f(n) -> 0 [n <= 0] ;"
    problem = write(folder / "steps.ctrs", f"{text} QUERY equivalence f({count // 2}) -><- 0")
    script = write(folder / "steps.txt", "simplify\n" * (count + 1) + "delete\n")
    return ["check", problem, "--script", script]


def lines_of_c(folder: Path, count: int) -> list[str]:
    """Branches and assignments, with a loop after every twenty lines."""
    block = "if (x > {0}) y += x; else y -= {0};\n" * 19 + "for (i = 0; i < n; i++) y += i;\n"
    body = "".join(block.format(k) for k in range(count // 20))
    source = write(folder / "long.c", f"int f(int x, int n) {{ int y = 0, i;\n{body}return y; }}\n")
    return ["equiv", f"{source}:f", f"{source}:f", "--timeout", "120"]


def submissions(folder: Path, count: int) -> list[str]:
    """Two of three submissions are right."""
    files = [write(folder / f"s{k}.c", LOOP.format(k % 3)) for k in range(count)]
    return ["grade", f"{files[0]}:f", *files, "--csv"]


def main() -> None:
    jobs: list[tuple[Job, int]] = [(rules, 200), (steps, 1000), (lines_of_c, 100), (submissions, 100)]
    print(ROW.format("job", "size", "verdict", "ms", "peak MB"))
    for job, usual in jobs:
        for size in (usual, 10 * usual):
            with tempfile.TemporaryDirectory() as folder:
                result = run(sys.argv[1], *job(Path(folder), size))
            first = result.output.split("\n")[0]
            verdict = first if first in ("YES", "NO", "MAYBE") else "-"
            figures = (f"{result.milliseconds:.0f}", f"{result.megabytes:.0f}")
            print(ROW.format(job.__name__.replace("_", " "), size, verdict, *figures), flush=True)


if __name__ == "__main__":
    main()
