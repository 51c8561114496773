"""Runs each kind of job at its usual size and at ten times that, and prints time and peak memory.

The arguments are the binary, and then the names of the jobs to run if not all.
"""

import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

sys.dont_write_bytecode = True
from bench import run  # noqa: E402

ROW = "{:<18} {:>7} {:<7} {:>9} {:>8}"
LOOP = "int f(int n) {{ int s = 0; for (int i = {}; i < n; i++) s += i; return s; }}\n"
LISTS = "DATA List = nil | cons(Int, List) ; RULES len(nil) -> 0 ; len(cons(x, xs)) -> 1 + len(xs) ;"

Job = Callable[[Path, int], list[str]]


def write(path: Path, text: str) -> str:
    path.write_text(text)
    return str(path)


def theory(count: int) -> str:
    """So many functions on lists, with a goal about each."""
    functions = "".join(
        f"add{k}(nil) -> nil ; add{k}(cons(x, xs)) -> cons(x + {k}, add{k}(xs)) ;\n" for k in range(count)
    )
    claims = "".join(f"keeps{k}: len(add{k}(xs)) -><- len(xs) ;\n" for k in range(count))
    return f"{LISTS}\n{functions}QUERY equivalence\n{claims}"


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


def goals(folder: Path, count: int) -> list[str]:
    """Each needs an induction of its own."""
    return ["prove", write(folder / "goals.ctrs", theory(count)), "--timeout", "120"]


def included_lemmas(folder: Path, count: int) -> list[str]:
    """The goal follows from the last of them."""
    write(folder / "lemmas.ctrs", theory(count))
    last = count - 1
    goal = f"len(add{last}(add{last}(xs))) -><- len(xs)"
    text = f'INCLUDE "lemmas.ctrs" ; QUERY equivalence {goal}'
    return ["prove", write(folder / "user.ctrs", text), "--timeout", "120"]


def list_cells(folder: Path, count: int) -> list[str]:
    """A goal about a list that evaluation builds."""
    text = f"""{LISTS}
        down(n) -> nil [n <= 0] ; down(n) -> cons(n, down(n - 1)) [n > 0] ;
        QUERY equivalence len(down({count})) -><- {count}"""
    return ["prove", write(folder / "list.ctrs", text), "--timeout", "120"]


def consecutive_loops(folder: Path, count: int) -> list[str]:
    """The two sides count in opposite directions."""

    def side(name: str, head: str) -> str:
        body = "".join(f"for ({head}) s += {k % 7 + 1};\n" for k in range(count))
        text = f"int f(int n) {{ int s = 0, i;\n{body}return s; }}\n"
        return write(folder / name, text) + ":f"

    up, down = side("up.c", "i = 0; i < n; i++"), side("down.c", "i = n; i > 0; i--")
    return ["equiv", up, down, "--timeout", "120"]


def local_array(folder: Path, count: int) -> list[str]:
    """One side goes through a table that starts as zeros."""
    table = f"int f(int i, int x) {{ int t[{count}] = {{0}}; t[i] = x; return t[i]; }}\n"
    sides = [write(folder / "table.c", table), write(folder / "plain.c", "int f(int i, int x) { return x; }\n")]
    within = f"0 <= i && i < {count}"
    return ["equiv", *(f"{side}:f" for side in sides), "--pre", within, "--timeout", "120"]


def submissions(folder: Path, count: int) -> list[str]:
    """Two of three submissions are right."""
    files = [write(folder / f"s{k}.c", LOOP.format(k % 3)) for k in range(count)]
    return ["grade", f"{files[0]}:f", *files, "--csv"]


def main() -> None:
    jobs: list[tuple[Job, int]] = [
        (rules, 200),
        (steps, 1000),
        (goals, 20),
        (included_lemmas, 20),
        (list_cells, 1000),
        (lines_of_c, 100),
        (consecutive_loops, 3),
        (local_array, 1000),
        (submissions, 100),
    ]
    chosen = sys.argv[2:]
    jobs = [(job, usual) for job, usual in jobs if not chosen or job.__name__ in chosen]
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
