"""Time what a dispatcher waits for: suggestions, reasons and the checker, on generated company days.

python -m benchmarks.dispatch
python -m benchmarks.dispatch --replans
"""

import argparse
import csv
import statistics
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import fieldplan as fp
from benchmarks.disturbed import NOW, morning
from fieldmodel.arrays.build import build_arrays
from fieldplan.dispatch import reasons
from fieldplan.plans.sequences import starting_sequences
from instances.generators.company import company

RESULTS = Path(__file__).parent / "results" / "dispatch.csv"
REPLANS = RESULTS.with_name("replans.csv")
KINDS: dict[str, dict[str, Any]] = {"usual": {}, "firm": {"rules": "firm"}, "links": {"linked": 0.2}}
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


def replanned(jobs: int, kind: str, limits: list[float]) -> Iterator[dict[str, object]]:
    """A row for each time limit. The gap is to the last, and the suggestions go into each row's plan."""
    problem, old, off_duty, calls = morning(jobs, limits[-1], **KINDS[kind])
    terms: dict[str, Any] = {"start": old, "now": NOW, "off_duty": off_duty, "not_done": True, "threads": 1}
    fp.solve(problem, iterations=0, **terms)  # loads the kernels
    plans = []
    for limit in limits:
        started = time.perf_counter()
        plans.append((limit, fp.solve(problem, time_limit=limit, **terms), time.perf_counter() - started))
    for limit, plan, seconds in plans:
        verdict, times = fp.check(problem, plan), []
        for job in calls[: len(calls) if jobs <= 1000 else 3]:
            started = time.perf_counter()
            fp.suggest(problem, plan, job, now=NOW)
            times.append(1000 * (time.perf_counter() - started))
        yield {
            "jobs": jobs,
            "kind": kind,
            "limit_s": limit,
            "took_s": round(seconds, 2),
            "cost": round(plan.cost, 2),
            "gap_percent": round(100 * (plan.cost / plans[-1][1].cost - 1), 2),
            "missing": len(verdict.missing),
            "promises_broken": len(verdict.broken_promises),
            "suggest_median_ms": round(statistics.median(times)),
        }


def time_replans(out: Path, sizes: list[int], kinds: list[str], limits: list[float]) -> None:
    warnings.simplefilter("ignore", fp.InputWarning)
    with out.open("w", newline="", buffering=1) as file:
        writer = csv.writer(file)
        for row in (row for jobs in sizes for kind in kinds for row in replanned(jobs, kind, limits)):
            for cells in [list(row)] * (not file.tell()) + [list(map(str, row.values()))]:
                writer.writerow(cells)
                print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cpu", action="store_true", help="CPU time, for a machine that is not quiet")
    parser.add_argument("--out", type=Path)
    parser.add_argument("--replans", action="store_true", help="time replans from facts instead")
    parser.add_argument("--jobs", type=int, nargs="+", default=[1000, 10_000], help="for --replans")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS), help="for --replans")
    parser.add_argument("--limits", type=float, nargs="+", default=[1, 30], help="seconds, for --replans")
    arguments = parser.parse_args()
    arguments.out = arguments.out or (REPLANS if arguments.replans else RESULTS)
    if arguments.replans:
        time_replans(arguments.out, arguments.jobs, arguments.kinds, arguments.limits)
        return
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
