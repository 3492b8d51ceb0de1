"""How `auto` scales with rules, jobs and threads, and how well it keeps its time limit.

python -m benchmarks.scaling size rates limits threads --data DIR
python -m benchmarks.scaling large --data DIR --seconds 60 --workers 2
"""

import argparse
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import fieldplan as fp
from benchmarks import campaigns
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from instances.benchmark import best_known
from metaheuristics.search.run import Run

Row = list[str]
THREADED = [
    "site-dependent/PR05",
    "site-dependent/PR15",
    "site-dependent/PR12A",
    "homberger/R1_10_1",
    "homberger/RC1_10_4",
    "cvrp/X-n502-k39",
]


def company(jobs: int, rules: str = "all") -> fp.Problem:
    return fp.generate("company", jobs=jobs, rules=rules, seed=1)


def timed(problem: fp.Problem, **limits: Any) -> tuple[fp.Plan, float, float]:
    """The plan, the seconds that it took, and those until the first plan with every must-serve job."""
    complete: list[float] = []
    began = time.monotonic()

    def note(progress: fp.Progress) -> None:
        if not progress.missing:
            complete.append(time.monotonic() - began)

    plan = fp.solve(problem, on_progress=note, **limits)
    return plan, time.monotonic() - began, min(complete, default=float("nan"))


def _size_row(jobs: int) -> Row:
    fp.solve(company(10), iterations=1)
    plan, seconds, first = timed(company(jobs), time_limit=60, threads=2)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    gap = "–" if plan.gap is None else f"{plan.gap:.1%}"
    return [
        f"{jobs:,} jobs",
        f"{first:.1f} s",
        f"{plan.cost / jobs:.2f}",
        gap,
        f"{seconds:.2f} s",
        f"{memory:.0f} MiB",
    ]


def size(_: argparse.Namespace) -> Iterator[Row]:
    """Each size has a process of its own, and so its own peak of memory."""
    yield [
        "60 s, two threads",
        "First complete plan",
        "Cost per job",
        "Gap to the bound",
        "Wall time",
        "Peak memory",
    ]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as process:
        yield from process.map(_size_row, (1000, 10_000, 50_000))


def rates(_: argparse.Namespace) -> Iterator[Row]:
    """Of the annealing alone, after the first plan: the median of three runs of a second, taken in turns."""

    def rate(problem: fp.Problem) -> float:
        task = Task(problem, build_arrays(problem), time_limit=60)
        run = Run(task)
        done, task.time_limit = run.done, task.elapsed() + 1
        run.improve()
        return run.done - done

    yield ["Iterations a second, one thread", "Plain", "All of a day's rules", "Ratio"]
    for jobs in (100, 1000, 10_000):
        problems = company(jobs, "plain"), company(jobs)
        plain, full = np.median([[rate(problem) for problem in problems] for _ in range(3)], axis=0)
        yield [f"{jobs:,} jobs", f"{round(plain, -3):,.0f}", f"{round(full, -3):,.0f}", f"{full / plain:.2f}"]


def limits(_: argparse.Namespace) -> Iterator[Row]:
    seconds = (0.5, 2, 5)
    yield ["Wall time for a limit of", *(f"{limit} s" for limit in seconds)]
    for jobs in (30, 300, 10_000):
        problem = company(jobs)
        yield [f"{jobs:,} jobs", *(f"{timed(problem, time_limit=limit)[1]:.2f} s" for limit in seconds)]


def threads(given: argparse.Namespace) -> Iterator[Row]:
    yield ["Cost", f"One thread, {given.seconds:g} s", f"Two threads, {0.6 * given.seconds:g} s", "Change"]
    problems = {name.split("/")[1]: fp.read(given.data / f"{name}.vrp") for name in THREADED}
    problems |= {f"Company of {jobs:,} jobs": company(jobs) for jobs in (100, 1000)}
    changes = []
    for name, problem in problems.items():
        one = fp.solve(problem, time_limit=given.seconds, threads=1).cost
        two = fp.solve(problem, time_limit=0.6 * given.seconds, threads=2).cost
        changes.append(100 * (two / one - 1))
        yield [name, f"{one:.0f}", f"{two:.0f}", f"{changes[-1]:+.2f}%"]
    yield ["Mean", "", "", f"{sum(changes) / len(changes):+.2f}%"]


def large(given: argparse.Namespace) -> Iterator[Row]:
    paths = {path.stem: path for path in sorted((given.data / "large").glob("*.vrp"))}
    problems = {name: fp.read(path) for name, path in paths.items()}
    runs = campaigns.run(problems, ["auto"], given, bound=False, out=())
    runs["published"] = [best_known(paths[name], problems[name]) for name in runs["problem"]]
    campaigns.save(runs, given.out.with_name("large.csv"))
    gaps = 100 * (runs["cost"].where(runs["missing"] == 0) / runs["published"] - 1)
    yield [f"{given.seconds:g} s, one thread", "Jobs", "Gap to the best known"]
    for name, gap in gaps.groupby(runs["problem"]).mean().items():
        yield [str(name), f"{len(problems[str(name)].jobs):,}", f"{gap:.2f}%"]
    yield ["Mean", "", f"{gaps.mean(skipna=False):.2f}%"]


def main() -> None:
    parts = {part.__name__: part for part in (size, rates, limits, threads, large)}
    parser = campaigns.arguments(__doc__, 10, "scaling")
    parser.add_argument("parts", nargs="+", choices=parts)
    given = parser.parse_args()
    fp.solve(company(10), iterations=1)
    for part in given.parts:
        print(campaigns.markdown(parts[part](given)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
