"""Time what a dispatcher waits for: suggestions, reasons and the checker, on generated company days.

python -m benchmarks.dispatch
"""

import argparse
import csv
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldplan.dispatch import reasons
from fieldplan.plans.sequences import starting_sequences
from instances.generators.company import company

RESULTS = Path(__file__).parent / "results" / "dispatch.csv"
NEW_JOBS = 20
SHORT_STAFFED = 0.08
"""Workers per job, at which a good share of the jobs is left out."""


def suggestions(jobs: int, seconds: float) -> Iterator[tuple[str, int, list[Callable[[], object]]]]:
    whole = company(jobs + NEW_JOBS)
    problem = whole.replace(jobs=whole.jobs[:jobs])
    plan = fp.solve(problem, "search", time_limit=seconds, threads=1)
    for label, now in (("`suggest`", None), ("`suggest` at 11:20", "11:20")):
        yield (
            label,
            jobs,
            [partial(fp.suggest, problem, plan, new, now=now) for new in whole.jobs[jobs:]],
        )


def aftermath(jobs: int, seconds: float) -> Iterator[tuple[str, int, list[Callable[[], object]]]]:
    problem = company(jobs, round(SHORT_STAFFED * jobs))
    plan = fp.solve(problem, "search", time_limit=seconds, threads=1)
    arrays = build_arrays(problem)
    sequences = starting_sequences(problem, arrays, plan)
    label = f"reasons for {len(plan.unassigned):,} jobs left out"
    yield label, jobs, [lambda: reasons.explain(problem, arrays, sequences)] * 3
    yield f"`check` with {jobs - len(plan.unassigned):,} served", jobs, [lambda: fp.check(problem, plan)] * 3


def firm(jobs: int, seconds: float) -> Iterator[tuple[str, int, list[Callable[[], object]]]]:
    whole = company(jobs + NEW_JOBS, rules="firm")
    problem = whole.replace(jobs=whole.jobs[:jobs])
    plan = fp.solve(problem, "search", time_limit=seconds, threads=1)
    calls = [partial(fp.suggest, problem, plan, new) for new in whole.jobs[jobs:][:5]]
    yield "`suggest`, with the firms' rules", jobs, list(calls)
    arrays = build_arrays(problem)
    sequences = starting_sequences(problem, arrays, plan)
    label = f"reasons for {len(plan.unassigned):,} jobs left out, with the firms' rules"
    yield label, jobs, [lambda: reasons.explain(problem, arrays, sequences)] * 3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a machine that is not quiet")
    parser.add_argument("--out", type=Path, default=RESULTS)
    arguments = parser.parse_args()
    clock = time.process_time if arguments.cpu else time.perf_counter
    arguments.out.parent.mkdir(exist_ok=True)
    print("| Call | Jobs | Median, ms | Slowest, ms |\n|---|--:|--:|--:|")
    with arguments.out.open("w", newline="", buffering=1) as file:
        writer = csv.writer(file)
        writer.writerow(["call", "jobs", "median_ms", "slowest_ms"])
        for cases in (
            suggestions(1000, 2),
            aftermath(1000, 2),
            aftermath(10_000, 8),
            firm(1000, 2),
            firm(10_000, 8),
        ):
            for label, jobs, calls in cases:
                times = []
                for call in [calls[0], *calls]:
                    started = clock()
                    call()
                    times.append(1000 * (clock() - started))
                # The first call pays for imports.
                median, slowest = round(statistics.median(times[1:])), round(max(times[1:]))
                writer.writerow([label, jobs, median, slowest])
                print(f"| {label} | {jobs:,} | {median} | {slowest} |", flush=True)


if __name__ == "__main__":
    main()
