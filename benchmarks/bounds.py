"""How close the bounds come, and whether they hold.

python -m benchmarks.bounds kovacs --data DIR --engine cpsat --seconds 60 [--threads 1 --workers 2]
python -m benchmarks.bounds kovacs --data DIR --engine auto --seconds 10
python -m benchmarks.bounds han days holds --data DIR

A plan that is proved optimal where the papers had no proof is kept in benchmarks/records.
"""

import argparse
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import fieldplan as fp
from benchmarks import campaigns, records
from tests.support.blind_tree import blind_bound
from tests.support.firm_oracle import best, keep_answers_in
from tests.support.tiny_firm import tiny_firm_problem
from tests.support.tiny_linked import tiny_linked_problem

EXAMPLE = Path(__file__).parents[1] / "examples" / "monday"
Row = list[str]


def _run(problems: dict[str, fp.Problem], engine: str, given: argparse.Namespace) -> pd.DataFrame:
    runs = campaigns.run(problems, [engine], given, threads=given.threads, bound=False, plans=True, out=())
    for row in runs[runs["plan"].isna()].to_dict("records"):
        print(f"{row['problem']}: {row['status']}: {row['message']}", flush=True)
    return runs.assign(gap=(100 * (1 - runs["bound"] / runs["cost"])).fillna(100))


def _summary(title: str, runs: pd.DataFrame) -> Row:
    proved, gaps = int((runs["status"] == "optimal").sum()), runs["gap"]
    return [
        title,
        str(len(runs)),
        str(proved),
        f"{gaps.mean():.2f}%",
        f"{gaps.max():.2f}%",
        f"{runs['cost'].mean():.1f}",
    ]


def kovacs(given: argparse.Namespace) -> Iterator[Row]:
    cases = campaigns.kovacs_cases(given.data, "reduced") | campaigns.kovacs_cases(given.data, "complete")
    runs = _run({label: problem for label, (problem, _) in cases.items()}, given.engine, given)
    runs["published"] = [cases[label][1] for label in runs["problem"]]
    campaigns.save(runs, given.out.with_name(f"bounds_kovacs_{given.engine}.csv"))
    for label, plan, published in zip(runs["problem"], runs["plan"], runs["published"], strict=True):
        fleet, name = label.split("/")
        if plan is None:
            continue
        if plan.status == "optimal" or (fleet == "reduced" and plan.cost < published - records.MARGIN):
            records.keep(f"kovacs-{fleet}", name, plan)
    yield [f"`{given.engine}`, {given.seconds:g} s", "Cases", "Proved", "Mean gap", "Widest", "Mean cost"]
    for fleet in ("reduced", "complete"):
        yield _summary(f"Kovacs, {fleet} fleet", runs[runs["problem"].str.startswith(fleet)])
    yield _summary("All", runs)
    above = runs[runs["bound"] > runs["published"] + records.MARGIN]
    print("Bounds above the lowest published cost:", dict(zip(above["problem"], above["bound"], strict=True)))


def han(given: argparse.Namespace) -> Iterator[Row]:
    runs = _run(
        {f"seed-{seed}": fp.generate("technicians", jobs=25, seed=seed) for seed in range(10)}, "cpsat", given
    )
    campaigns.save(runs, given.out.with_name("bounds_han.csv"))
    yield ["`cpsat`", "Cases", "Proved", "Mean gap", "Widest", "Mean cost", "Slowest"]
    yield [*_summary("Han's generator, 25 jobs", runs), f"{runs['seconds'].max():.1f} s"]


def days(given: argparse.Namespace) -> Iterator[Row]:
    company = partial(fp.generate, "company", seed=1)
    cases: dict[str, tuple[Callable[[], fp.Problem], float | None]] = {
        "`examples/monday`": (partial(fp.read, EXAMPLE), None),
        "The Belgian day, 97 jobs": (partial(fp.read, given.data.parent / "samples" / "belgium"), 30),
        "A company of 100 jobs": (partial(company, jobs=100), 30),
        "The same with plain rules": (partial(company, jobs=100, rules="plain"), 30),
        "The same with the firms' rules": (partial(company, jobs=100, rules="firm"), 30),
        "A company of 1,000 jobs": (partial(company, jobs=1000), 60),
    }
    yield ["`auto`", "Time limit", "Cost", "Bound", "Gap"]
    for title, (make, seconds) in cases.items():
        plan = fp.solve(make(), time_limit=seconds, threads=given.threads)
        yield [
            title,
            f"{seconds} s" if seconds else "none",
            f"{plan.cost:,.1f}",
            f"{plan.bound:,.1f}",
            f"{plan.gap:.1%}",
        ]


def holds(given: argparse.Namespace) -> Iterator[Row]:
    """Against brute force. Problems with no complete plan have no bound, and are not counted."""
    yield ["Tiny problems", "With a complete plan", "Bound too high", "Bound equal to the optimum"]
    for title, make in (
        ("The firms' rules", tiny_firm_problem),
        ("With links too", partial(tiny_linked_problem, beds=False)),
    ):
        seed, tried, wrong, met = 0, 0, 0, 0
        while tried < given.problems / 2:
            missing, cost = best(problem := make(seed))
            if not any(missing):
                bound = blind_bound(problem, cost)
                tried, wrong, met = tried + 1, wrong + (bound > cost + 1e-4), met + (bound > cost - 0.01)
                if bound > cost + 1e-4:
                    print(f"{title}, seed {seed}: the bound is {bound}, and the optimum {cost}", flush=True)
            seed += 1
        yield [title, str(tried), str(wrong), str(met)]


def main() -> None:
    parts = {part.__name__: part for part in (kovacs, han, days, holds)}
    parser = campaigns.arguments(__doc__, 60, "bounds")
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--engine", default="cpsat", help="for the Kovacs cases")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--problems", type=int, default=2000, help="to compare with brute force")
    parser.add_argument("--cache", metavar="DIR", help="keep the brute force's answers here for later runs")
    given = parser.parse_args()
    if given.cache:
        keep_answers_in(given.cache)
    for part in given.parts:
        print(campaigns.markdown(parts[part](given)), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
