#!/usr/bin/env python3
"""Times path tracking beside PHCpack's black-box solver, `phc -b`, each on one thread.

Both find every complex Z-eigenvector of a seeded random quartic. PHCpack gets the eigenvalue
equations on a random affine chart, where their mixed volume is the number of eigenvectors, so both
follow the same number of paths. Times are processor seconds of the whole process, and ours include
writing and checking the proof that no eigenvalue is missing.
"""

import argparse
import itertools
import json
import os
import random
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

Form = dict[tuple[int, ...], int]
ORDER = 4


def random_form(variables: int, generator: random.Random) -> Form:
    monomials = itertools.combinations_with_replacement(range(1, variables + 1), ORDER)
    return {monomial: generator.choice([-1, 1]) * generator.randint(1, 99) for monomial in monomials}


def derivative(form: Form, variable: int) -> Form:
    def lowered(monomial: tuple[int, ...]) -> tuple[int, ...]:
        place = monomial.index(variable)
        return monomial[:place] + monomial[place + 1 :]

    return {lowered(m): m.count(variable) * value for m, value in form.items() if variable in m}


def show(form: Form) -> str:
    terms = (f"{value:+d}*" + "*".join(f"x{i}" for i in monomial) for monomial, value in form.items())
    return " ".join(terms).removeprefix("+")


def processor_seconds(command: list[str]) -> tuple[float, str]:
    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    environment = {**os.environ, "RAYON_NUM_THREADS": "1"}
    done = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=True)
    return spent() - before, done.stdout


def run_tpo(binary: Path, form: Form, variables: int, folder: Path) -> tuple[float, float]:
    """The seconds in all, and those spent tracking. Raises unless the list is proved complete."""
    names = ", ".join(f"x{i}" for i in range(1, variables + 1))
    script = folder / "quartic.tpo"
    script.write_text(f"var {names}\nzeig {show(form)} with method = homotopy, timeout = 1000\n")
    seconds, output = processor_seconds([str(binary), "run", str(script), "--json"])
    return seconds, json.loads(output)["timings"]["solve"]


def run_phc(form: Form, variables: int, generator: random.Random, folder: Path) -> tuple[float, int]:
    """The seconds, and the number of regular solutions found."""
    indices = range(1, variables + 1)
    equations = [f"{show(derivative(form, i))} - {ORDER}*mu*x{i}" for i in indices]
    chart = (f"({generator.gauss(0, 1):.6f}{generator.gauss(0, 1):+.6f}*i)*x{i}" for i in indices)
    equations.append(" + ".join(chart) + " - 1")
    system, report = folder / f"system-{variables}", folder / f"report-{variables}"
    system.write_text(f"{len(equations)}\n" + "".join(f"{equation};\n" for equation in equations))
    seconds, _ = processor_seconds(["phc", "-b", "-0", str(system), str(report)])
    counts = re.findall(r"Number of regular solutions\s*:\s*(\d+)", report.read_text())
    return seconds, int(counts[-1]) if counts else 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("variables", nargs="*", type=int, default=[5, 6, 7, 8], help="the sizes to run")
    parser.add_argument("--bin", type=Path, default=Path("target/release"), help="the folder that holds tpo")
    arguments = parser.parse_args()
    if not shutil.which("phc"):
        parser.error("phc is not installed (Debian: apt install phcpack)")
    if not (arguments.bin / "tpo").is_file():
        parser.error(f"{arguments.bin / 'tpo'} does not exist; run `cargo build --release`")

    print("| Variables | Paths | tpo, tracking | tpo, certified | phc -b | Found by phc | phc / certified |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        for variables in arguments.variables:
            generator = random.Random(variables)
            form = random_form(variables, generator)
            ours, tracking = run_tpo(arguments.bin / "tpo", form, variables, Path(name))
            theirs, found = run_phc(form, variables, generator, Path(name))
            paths = ((ORDER - 1) ** variables - 1) // (ORDER - 2)
            cells = [variables, paths, f"{tracking:.2f} s", f"{ours:.2f} s", f"{theirs:.2f} s", found, f"{theirs / ours:.1f}"]
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())
