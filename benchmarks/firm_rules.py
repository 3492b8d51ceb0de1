"""What the firms' rules cost in time and memory, with them and without.

python -m benchmarks.firm_rules settling week
python -m benchmarks.firm_rules plain --against CHECKOUT
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fieldplan as fp
from benchmarks import campaigns
from benchmarks.scaling import Row, timed

PLAIN = {
    "100 jobs, plain": (100, "plain", 100_000),
    "1,000 jobs, plain": (1000, "plain", 80_000),
    "100 jobs, breaks and wages": (100, "all", 40_000),
    "1,000 jobs, breaks and wages": (1000, "all", 30_000),
}
"""Jobs, rules and iterations."""
TIMING = """
import json, sys, time
import fieldplan as fp

def seconds(jobs, rules, iterations):
    problem = fp.generate("company", jobs=jobs, rules=rules, seed=1)
    began = time.process_time()
    fp.solve(problem, "search", iterations=iterations, threads=1)
    return time.process_time() - began

print(json.dumps([seconds(*case) for case in [(10, "plain", 1), *json.loads(sys.argv[1])]]))
"""
"""Run in each checkout. The first figure is the time to compile, or to load the kernels."""
TURNS, COMPILATIONS = 7, 3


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


def plain(given: argparse.Namespace) -> Iterator[Row]:
    """Processor seconds, the least of several turns, here and in another checkout."""

    def seconds(checkout: Path, cache: str, cases: list[tuple[int, str, int]]) -> list[float]:
        settings = os.environ | {"FIELDPLAN_CACHE_DIR": cache, "PYTHONPATH": str(checkout.resolve())}
        command = [sys.executable, "-c", TIMING, json.dumps(cases)]
        return list(json.loads(subprocess.check_output(command, cwd=checkout, env=settings)))

    checkouts, cases = (given.against, Path(__file__).parents[1]), list(PLAIN.values())
    with tempfile.TemporaryDirectory() as caches:
        cold = [
            [seconds(own, f"{caches}/{turn}-{side}", []) for side, own in enumerate(checkouts)]
            for turn in range(COMPILATIONS)
        ]
        warm = [
            [seconds(own, f"{caches}/0-{side}", cases)[1:] for side, own in enumerate(checkouts)]
            for _ in range(TURNS)
        ]
    yield ["Processor time", "The other checkout", "This one", "Change"]
    figures = np.hstack([np.min(cold, axis=0), np.min(warm, axis=0)]).T
    for name, (other, own) in zip(["Compiling", *PLAIN], figures, strict=True):
        yield [name, f"{other:.2f} s", f"{own:.2f} s", f"{own / other - 1:+.1%}"]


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
