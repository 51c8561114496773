#!/usr/bin/env python3
"""Lists the macros that gcc and the system headers define on this machine.

Usage: scripts/system-macros.py > src/c/reader/preprocess/system.txt
"""

import collections
import re
import subprocess

HEADERS = """
    alloca assert byteswap complex ctype endian errno fcntl features fenv float getopt inttypes
    iso646 limits locale malloc math memory pthread setjmp signal stdalign stdarg stdatomic stdbool
    stddef stdint stdio stdlib stdnoreturn string strings sys/param sys/stat sys/time sys/types
    sys/wait tgmath threads time uchar unistd values wchar wctype
""".split()
# From the fewest features to the most, with the mark of a header that needs them for a macro.
MODES = {"": ["-D__STRICT_ANSI__"], "+": [], "++": ["-D_GNU_SOURCE"]}
WORDS = set("""
    void char short int long signed unsigned float double
    _Alignas _Alignof _Bool _Complex _Noreturn _Static_assert _Thread_local
""".split())
PUBLIC = re.compile(r"[A-Za-z]|_IO.BF|_POSIX_VERSION|__GLIBC_|__WORDSIZE$|__\w*(ENDIAN|BYTE_ORDER)$")

INTRODUCTION = """\
# The macros of gcc {version} and its system headers on x86-64 Linux, listed by scripts/system-macros.py.
# `<a b+ c++>` starts those that a.h defines, b.h unless a feature macro narrows it, and c.h under
# _GNU_SOURCE; `<gcc>` stands for the compiler. A name has a value if that is a plain constant."""


def gcc(flags, text):
    command = ["gcc", "-w", "-E", "-P", *flags, "-"]
    return subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout


def is_constant(text):
    words = re.findall(r"[\w.]+", re.sub(r'"[^"]*"', "", text))
    return "{" not in text and all(word in WORDS or word[0].isdigit() for word in words)


def macros(header, flags):
    """Each macro with its full expansion, or None."""
    include = "" if header == "gcc" else f"#include <{header}.h>\n"
    found = re.findall(r"^#define (\w+)(\(?)", gcc(["-dM", *flags], include), re.M)
    plain = "".join(f'@"{name}" {name}\n' for name, bracket in found if not bracket)
    values = dict(re.findall(r'^@"(\w+)" ?(.*)', gcc(flags, include + plain), re.M))
    is_kept = lambda name: name in values and (header == "gcc" or PUBLIC.match(name))
    return {name: values[name].strip() if is_kept(name) else None for name, _ in found}


def main():
    predefined = macros("gcc", [])
    places = collections.defaultdict(dict, {name: {"gcc": ""} for name in predefined})
    values = collections.defaultdict(set, {name: {value} for name, value in predefined.items()})
    for header in HEADERS:
        for mark, flags in MODES.items():
            for name, value in macros(header, flags).items():
                if name not in predefined and f"-D{name}" not in flags:
                    places[name].setdefault(header, mark)
                    values[name].add(value)
    groups = collections.defaultdict(list)
    for name in sorted(places):
        value, *others = values[name]
        is_known = value is not None and not others and is_constant(value)
        heading = " ".join(header + mark for header, mark in places[name].items())
        groups[heading].append(f"{name}={value}" if is_known else name)
    print(INTRODUCTION.format(version=predefined["__VERSION__"].strip('"')))
    for heading, entries in sorted(groups.items()):
        lines = [""]
        for entry in entries:
            if lines[-1] and len(lines[-1]) + len(entry) > 116:
                lines.append("")
            lines[-1] += entry + "; "
        print(f"\n<{heading}>", *(line.rstrip() for line in lines), sep="\n")


main()
