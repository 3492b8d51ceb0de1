"""What the firms' rules cost in time and memory, with them and without.

python -m benchmarks.firm_rules settling week
python -m benchmarks.firm_rules plain --against CHECKOUT
"""

import argparse
import contextlib
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fieldplan as fp
from benchmarks import campaigns
from benchmarks.scaling import Row, timed

PLAIN = {
    "100 jobs, plain": (100, "plain", 12_000),
    "1,000 jobs, plain": (1000, "plain", 12_000),
    "100 jobs, breaks and wages": (100, "all", 5000),
    "1,000 jobs, breaks and wages": (1000, "all", 5000),
}
"""Jobs, rules and iterations. Many short turns cancel the machine's changes of speed best."""
TIMER = """
import functools, sys, time
import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from metaheuristics.search.run import Run

company = functools.cache(lambda jobs, rules: fp.generate("company", jobs=jobs, rules=rules, seed=1))
began = time.process_time()
fp.solve(company(10, "plain"), "search", iterations=1)
print(time.process_time() - began, flush=True)
for jobs, rules, iterations in map(str.split, sys.stdin):
    problem = company(int(jobs), rules)
    run = Run(Task(problem, build_arrays(problem), iterations=int(iterations)))
    began = time.process_time()
    run.improve()
    print(time.process_time() - began, flush=True)
"""
"""Runs in each checkout. It prints the seconds to compile, and then those of each case that it is sent."""
TURNS, COMPILATIONS = 20, 4


def settling(_: argparse.Namespace) -> Iterator[Row]:
    yield ["300 jobs, three days", "2 s", "20 s", "Difference"]
    for seed, tours in ((1, False), (2, False), (3, False), (1, True), (2, True)):
        problem = fp.generate("company", jobs=300, days=3, rules="firm", tours=tours, seed=seed)
        short, long = (fp.solve(problem, time_limit=seconds, threads=1) for seconds in (2, 20))
        complete = "incomplete" not in (short.status, long.status)
        difference = f"{short.cost / long.cost - 1:+.2%}" if complete else "incomplete"
        yield [
            f"{'Tours' if tours else 'Days'}, seed {seed}",
            f"{short.cost:,.0f}",
            f"{long.cost:,.0f}",
            difference,
        ]


def week(_: argparse.Namespace) -> Iterator[Row]:
    yield ["35 s, two threads", "First complete plan", "Cost per job", "Wall time", "Peak memory"]
    problem = fp.generate("company", jobs=10_000, days=5, rules="firm", seed=1)
    plan, seconds, first = timed(problem, time_limit=35, threads=2)
    cost = "incomplete" if plan.status == "incomplete" else f"{plan.cost / len(problem.jobs):.2f}"
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    yield ["10,000 jobs, five days", f"{first:.1f} s", cost, f"{seconds:.2f} s", f"{memory:.0f} MiB"]


@contextlib.contextmanager
def _timer(checkout: Path) -> Iterator[Callable[..., float]]:
    """A process with an empty cache, as a function from a case to its seconds."""
    with tempfile.TemporaryDirectory() as cache:
        settings = os.environ | {"FIELDPLAN_CACHE_DIR": cache, "PYTHONPATH": str(checkout.resolve())}
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-c", TIMER], cwd=checkout, env=settings, **pipes) as process:

            def seconds(*case: object) -> float:
                if case:
                    print(*case, file=process.stdin, flush=True)
                return float(process.stdout.readline() if process.stdout else "nan")

            yield seconds


def plain(given: argparse.Namespace) -> Iterator[Row]:
    """Processor seconds in another checkout and in this one, taken in turns, and their median ratio."""
    pairs: dict[str, list[tuple[float, float]]] = {name: [] for name in ("Compiling", *PLAIN)}
    for _ in range(COMPILATIONS):
        with _timer(given.against) as other:
            first = other()
            with _timer(Path(__file__).parents[1]) as own:
                pairs["Compiling"].append((first, own()))
                for name, case in [*PLAIN.items()] * TURNS:
                    pairs[name].append((other(*case), own(*case)))
    yield ["Processor time", "The other checkout", "This one", "Change"]
    for name, times in pairs.items():
        change = np.median([after / before for before, after in times]) - 1
        yield [name, *(f"{each:.3f} s" for each in np.median(times, axis=0)), f"{change:+.1%}"]


def main() -> None:
    parts = {part.__name__: part for part in (week, settling, plain)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--against", type=Path, help="for `plain`, a checkout of another version")
    given = parser.parse_args()
    if "plain" in given.parts and given.against is None:
        parser.error("plain needs --against")
    for part in given.parts:
        if part != "plain":
            fp.solve(fp.generate("company", jobs=20, rules="firm"), iterations=1)
        print(campaigns.markdown(parts[part](given)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
