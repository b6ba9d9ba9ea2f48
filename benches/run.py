#!/usr/bin/env python3
"""Measure tpo and print Markdown tables. Needs only the standard library and a Unix system.

The first table runs each script in benches/cases and splits its time into building, solving,
rounding and checking. The second exports each script in benches/programs as an SDPA file and solves
it with tpo, CSDP and SDPA (Debian: coinor-csdp sdpa libopenblas0), each on all cores.
A process starts with the peak memory of this script, so smaller peaks do not show.
"""

import argparse
import json
import math
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
PHASES = ("build", "solve", "round", "check")
# A peer whose objective is further than this from ours, relatively, did not solve the same problem.
AGREEMENT = 1e-5
# Linux counts peak memory in kilobytes, macOS in bytes.
BYTES_PER_UNIT = 1 if sys.platform == "darwin" else 1024

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    status: int
    output: str
    errors: str

    def fault(self) -> str:
        first_line = self.errors.strip().partition("\n")[0].replace("|", "/")
        return "killed" if self.status < 0 else f"exit {self.status} {first_line}".strip()


@dataclass(frozen=True)
class Solver:
    name: str
    command: Callable[[Path], Command]
    # Where the optimum, in SDPA's sign convention, stands in its output.
    objective_pattern: str

    def objective(self, run: Run) -> float:
        found = re.search(self.objective_pattern + r"\s*([-+.\deE]+)", run.output)
        return float(found[1]) if found else math.nan


@dataclass(frozen=True)
class Bench:
    tpo: Path
    folder: Path
    repeats: int
    timeout: float

    def run_once(self, command: Command) -> Run:
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.monotonic()
            process = subprocess.Popen(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=output, stderr=errors
            )
            watchdog = threading.Timer(self.timeout, process.kill)
            watchdog.daemon = True
            watchdog.start()
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.monotonic() - start
            watchdog.cancel()
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            megabytes = usage.ru_maxrss * BYTES_PER_UNIT / 1e6
            return Run(seconds, megabytes, process.returncode, output.read(), errors.read())

    def run(self, command: Command) -> Run:
        return min((self.run_once(command) for _ in range(self.repeats)), key=lambda run: run.seconds)


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print_row(*cells)
    print_row("---", *["---:"] * (len(cells) - 1))


def measure_scripts(bench: Bench, scripts: list[Path]) -> bool:
    """Prints the first table, and says whether every script ran to its end."""
    print_heading("Script", "Result", "Time, s", "Memory, MB", *(f"{p.title()}, s" for p in PHASES))
    all_ran = True
    for script in scripts:
        run = bench.run([bench.tpo, "run", script, "--json", "--certificates", "certificates"])
        answers = [json.loads(line) for line in run.output.splitlines() if line.endswith("}")]
        counts = Counter(answer["status"] for answer in answers)
        results = [f"{n} {status}" if len(answers) > 1 else status for status, n in counts.items()]
        # 1 is a refuted inequality, and 3 a question left open.
        if run.status not in (0, 1, 3):
            results.append(run.fault())
            all_ran = False
        split = (sum(answer["timings"][phase] for answer in answers) for phase in PHASES)
        figures = [f"{run.seconds:.2f}", f"{run.megabytes:.0f}", *(f"{s:.2f}" for s in split)]
        print_row(script.stem, ", ".join(results), *figures)
    print()
    return all_ran


def installed_peers() -> list[Solver]:
    threads = str(os.cpu_count() or 1)
    peers = [
        Solver("csdp", lambda file: ["csdp", file], "Dual objective value:"),
        Solver(
            "sdpa",
            lambda file: ["sdpa", "-ds", file, "-o", "sdpa.out", "-numThreads", threads],
            r"objValPrimal\s*=",
        ),
    ]
    missing = [peer.name for peer in peers if not shutil.which(peer.name)]
    if missing:
        print(f"not installed, so left out: {', '.join(missing)}", file=sys.stderr)
    return [peer for peer in peers if peer.name not in missing]


def race_solvers(bench: Bench, scripts: list[Path]) -> bool:
    """Prints the second table, and says whether tpo solved every program."""
    ours = Solver("tpo", lambda file: [bench.tpo, "sdp", file, "--json"], '"objective":')
    solvers = [ours, *installed_peers()]
    print_heading("Program", *(solver.name for solver in solvers), "Faster peer / tpo")
    ratios: list[float] = []
    all_solved = True
    for script in scripts:
        file = bench.folder / f"{script.stem}.dat-s"
        export = bench.run_once([bench.tpo, "export", script, "--sdpa", file])
        if export.status != 0:
            print_row(script.stem, export.fault(), *[""] * len(solvers))
            all_solved = False
            continue
        runs = [bench.run(solver.command(file)) for solver in solvers]
        reference = ours.objective(runs[0])
        agrees = [
            math.isclose(solver.objective(run), reference, rel_tol=AGREEMENT, abs_tol=AGREEMENT)
            for solver, run in zip(solvers, runs)
        ]
        all_solved &= agrees[0]
        cells = [
            f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" + ("" if agreed else ", no agreement")
            for run, agreed in zip(runs, agrees)
        ]
        rivals = [run.seconds for run, agreed in zip(runs[1:], agrees[1:]) if agreed]
        if rivals:
            ratios.append(min(rivals) / runs[0].seconds)
        print_row(script.stem, *cells, f"{ratios[-1]:.1f}" if rivals else "")
    if ratios:
        print(f"\nGeometric mean of the last column: {statistics.geometric_mean(ratios):.1f}")
    return all_solved


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help="run only where FOLDER/NAME holds one of these")
    parser.add_argument(
        "--bin", type=Path, default=HERE.parent / "target/release", help="the folder that holds tpo"
    )
    parser.add_argument("--repeats", type=int, default=1, help="report the fastest of so many runs")
    parser.add_argument("--timeout", type=float, default=600, help="seconds before a run is killed")
    options = parser.parse_args()

    def chosen(folder: str) -> list[Path]:
        scripts = sorted((HERE / folder).glob("*.tpo"))
        names = options.names or [""]
        return [s for s in scripts if any(name in f"{folder}/{s.stem}" for name in names)]

    tpo, scripts, programs = options.bin.resolve() / "tpo", chosen("cases"), chosen("programs")
    if not tpo.is_file():
        parser.error(f"{tpo} does not exist; run `cargo build --release`, or give --bin")
    if not scripts and not programs:
        parser.error("no benchmark has such a name")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(tpo, Path(folder), max(1, options.repeats), options.timeout)
        all_ran = not scripts or measure_scripts(bench, scripts)
        all_solved = not programs or race_solvers(bench, programs)
    return 0 if all_ran and all_solved else 1


if __name__ == "__main__":
    sys.exit(main())
