#!/usr/bin/env python3
"""Times the eigenvalue hierarchy on dense quartics beside a baseline script.

The baseline is run as `PYTHON BASELINE FILE LEVEL --free`. FILE holds
{"n": variables, "terms": [[coefficient, [exponents]], ...]}, and the script prints a JSON object
with `bound`, `build_s` and `solve_s`. Both sides count building and solving, and not the reading
of the form. The exit status is 1 if the two bounds differ.
"""

import argparse
import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

AGREEMENT = 1e-6
SCRIPT = """
var x[{n}]
let c(i, j, k, l) = (mod((i + 2*j)^2*(k + 3) + (j + 5*l)^3 + 7*i*k*l, 199) - 99)/100
let p = sum(c(i, j, k, l)*x[i]*x[j]*x[k]*x[l] for i in 1..{n}, j in i..{n}, k in j..{n}, l in k..{n})
minimize p subject to sphere(x) with method = spectral, level = {level}, certify = false, timeout = 3600
"""


class Run(NamedTuple):
    seconds: float
    bound: float


def write_quartic(path: Path, n: int) -> None:
    """Writes the form of SCRIPT as the baseline reads it, one term at a time."""
    with path.open("w") as file:
        separator = f'{{"n": {n}, "terms": ['
        for indices in itertools.combinations_with_replacement(range(1, n + 1), 4):
            i, j, k, m = indices
            coefficient = (((i + 2 * j) ** 2 * (k + 3) + (j + 5 * m) ** 3 + 7 * i * k * m) % 199 - 99) / 100
            exponents = [0] * n
            for index in indices:
                exponents[index - 1] += 1
            file.write(f"{separator}[{coefficient}, {exponents}]")
            separator = ", "
        file.write("]}")


def result_of(command: list[str | Path]) -> dict[str, Any]:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if not done.stdout:
        sys.exit(f"{command[0]} gave no result: {done.stderr.strip()}")
    return json.loads(done.stdout)


def run_tpo(binaries: Path, n: int, level: int) -> Run:
    result = result_of([binaries / "tpo", "run", "--json", "-e", SCRIPT.format(n=n, level=level)])
    return Run(result["timings"]["build"] + result["timings"]["solve"], result["relaxation"])


def run_baseline(python: str, baseline: Path, form: Path, level: int) -> Run:
    result = result_of([python, baseline, form, str(level), "--free"])
    return Run(result["build_s"] + result["solve_s"], result["bound"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("baseline", type=Path, help="the baseline script")
    parser.add_argument("--bin", type=Path, default=Path("target/release"), help="the folder that holds tpo")
    parser.add_argument("--python", default=sys.executable, help="an interpreter that can run the baseline")
    parser.add_argument("--repeat", type=int, default=3, help="runs of each side; the fastest counts")
    parser.add_argument("--sizes", nargs="+", default=["10:4", "10:7", "30:1", "50:1", "90:1"], metavar="VARIABLES:LEVEL")
    args = parser.parse_args()

    agree = True
    print("| Variables | Level | Bound | tpo, s | Baseline, s | Ratio |\n|---|---|---|---|---|---|")
    for size in args.sizes:
        n, level = map(int, size.split(":"))
        with tempfile.TemporaryDirectory() as folder:
            form = Path(folder, "form.json")
            write_quartic(form, n)
            ours = min(run_tpo(args.bin, n, level) for _ in range(args.repeat))
            theirs = min(run_baseline(args.python, args.baseline, form, level) for _ in range(args.repeat))
        ratio = theirs.seconds / ours.seconds
        print(f"| {n} | {level} | {ours.bound:.7f} | {ours.seconds:.3f} | {theirs.seconds:.3f} | {ratio:.1f} |", flush=True)
        if abs(ours.bound - theirs.bound) > AGREEMENT:
            print(f"the baseline's bound is {theirs.bound}", file=sys.stderr)
            agree = False
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
