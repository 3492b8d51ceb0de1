"""The targets for linked jobs: home care, Li and Lim's shipments, and a large day.

python -m benchmarks.links --data DIR home-care home-care-large day
python -m benchmarks.links --data DIR li-lim --workers 2
pip install --no-deps --target FOLDER "pyvrp==0.14.*"
python -m benchmarks.links --data DIR li-lim-large --workers 2 --pyvrp FOLDER
python -m benchmarks.links --data DIR home-care-engines li-lim-engines

Each row writes links_ROW.csv. Every run has a process of its own and a deadline, and its plan is checked.
"""

import argparse
import fnmatch
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import fieldplan as fp
from benchmarks import campaigns
from benchmarks.peers import PyVrpShipments, Vroom
from fieldplan.cli.several import progress_bar
from fieldplan.experiments.suites.figures import PRINTED_TO, group_rows, to_cells, to_csv
from fieldplan.experiments.suites.running import load_suite

VROOM, PYVRP = "VROOM", "PyVRP 0.14"
PARAMS: dict[str, dict[str, Any]] = {VROOM: {}, PYVRP: {"max_penalty": 1e7, "penalty_interval": 10}}
"""With its defaults PyVRP took up to 18 more routes in trials. VROOM gained nothing by exploring."""
DAY_JOBS, DAY_LINKED, DAY_SECONDS = 5000, 0.2, 10


def at_published_cost(rows: pd.DataFrame) -> str:
    small = rows[rows["group"].isin(["patients-10", "patients-25"])]
    matched = (small["mean"] <= small["published"] + PRINTED_TO).sum()
    exact = f"{matched} of {len(small)} cases of up to 25 patients at the published cost; " * bool(len(small))
    return f"{exact}mean gap {rows['gap'].mean():+.2f}%"


def at_best_known(rows: pd.DataFrame) -> str:
    fewest = (rows["routes"] <= rows["published_routes"]).sum()
    return (
        f"{rows['at_best'].sum()} of {rows['runs'].sum()} runs at the best known; "
        f"{fewest} of {len(rows)} cases with as few routes"
    )


class Row(NamedTuple):
    suite: str
    groups: tuple[str, ...]
    seconds: float
    threads: int
    verdict: Callable[[pd.DataFrame], str]
    engines: tuple[str, ...] = ("auto",)


def _patients(*sizes: int) -> tuple[str, ...]:
    return tuple(f"patients-{size}" for size in sizes)


ROWS = {
    "home-care": Row("home-care", _patients(10, 25, 50, 75, 100), 30, 2, at_published_cost),
    "home-care-large": Row("home-care", _patients(200, 300), 30, 2, at_published_cost),
    "home-care-engines": Row("home-care", _patients(10, 25), 10, 2, at_published_cost, ("routing", "cpsat")),
    "li-lim": Row("li-lim", ("tasks-100",), 10, 1, at_best_known),
    "li-lim-large": Row("li-lim", ("tasks-1000",), 60, 1, at_best_known, ("auto", VROOM, PYVRP)),
    "li-lim-engines": Row("li-lim", ("tasks-100",), 10, 1, at_best_known, ("routing", "cpsat")),
}


def head_to_head(rows: pd.DataFrame, ours: str, peer: str) -> str:
    """Fewest routes first, and then distance. A run without a complete plan comes last."""
    figures = rows.set_index(["engine", "case"])[["routes", "mean"]].fillna(float("inf")).round(2)
    pairs = list(zip(*(figures.loc[name].to_numpy().tolist() for name in (ours, peer)), strict=True))
    ahead, behind = sum(own < other for own, other in pairs), sum(own > other for own, other in pairs)
    return f"{ours} is ahead of {peer} on {ahead} of {len(pairs)} cases, and behind on {behind}"


def measure(row: Row, given: argparse.Namespace, out: Path) -> None:
    suite, peers = load_suite(row.suite), {VROOM: Vroom(), PYVRP: PyVrpShipments(given.pyvrp)}
    labels = [
        case.label
        for case in suite.cases(given.data)
        if case.group in row.groups and any(fnmatch.fnmatch(case.name, own) for own in given.only or ["*"])
    ]
    if not labels:
        print("No case of this row matches --only.")
        return
    engines, done = given.engines.split(",") if given.engines else row.engines, []
    for name in engines:
        with progress_bar() as on_run:
            own = fp.bench(
                row.suite,
                given.data,
                only=labels,
                every=given.every,
                engines={name: peers.get(name, name)},
                seeds=given.seeds,
                time_limit=given.seconds or row.seconds,
                threads=row.threads,
                params=PARAMS.get(name),
                workers=given.workers if row.threads == 1 else 1,
                on_run=on_run,
            )
        done.append(own)
        rows = pd.concat(done, ignore_index=True)
        out.write_text(to_csv(rows))
        print(f"{name}: {row.verdict(own)}; {own['failed'].sum()} runs without a complete plan", flush=True)
        for note in filter(None, own["notes"].unique()):
            print(f"  {note}")
    for peer in (name for name in engines[1:] if name in peers):
        print(head_to_head(rows, engines[0], peer))
    print(campaigns.markdown(to_cells(group_rows(suite, rows))))


def large_day(given: argparse.Namespace, out: Path) -> None:
    problems = {
        rules: fp.generate("company", jobs=DAY_JOBS, rules=rules, linked=DAY_LINKED)
        for rules in ("plain", "all", "firm")
    }
    limit = given.seconds or DAY_SECONDS
    runs = fp.compare(
        problems, given.engines or "auto", seeds=given.seeds, time_limit=limit, threads=2, bound=False
    )
    campaigns.save(runs, out)
    print(
        runs[["problem", "engine", "status", "cost", "missing", "seconds", "message"]].to_string(index=False)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "rows", nargs="+", choices=[*ROWS, "day"], metavar="ROW", help=", ".join([*ROWS, "day"])
    )
    parser.add_argument("--data", type=Path, required=True, help="the folder of public benchmark files")
    parser.add_argument("--only", action="append", metavar="PATTERN", help="files to keep, such as 'lr1*'")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="keep one in N files of each size")
    parser.add_argument(
        "--engines", metavar="A,B", help=f"in place of the row's; '{VROOM}' and '{PYVRP}' too"
    )
    parser.add_argument("--seconds", type=float, help="for each run, in place of the row's")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1, help="runs at a time, in the rows on one thread")
    parser.add_argument("--pyvrp", type=Path, metavar="FOLDER", help="where PyVRP 0.14 is installed")
    parser.add_argument("--out", type=Path, default=campaigns.RESULTS, metavar="FOLDER")
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    for name in given.rows:
        print(f"\n{name}", flush=True)
        out = given.out / f"links_{name.replace('-', '_')}.csv"
        if name in ROWS:
            measure(ROWS[name], given, out)
        else:
            large_day(given, out)


if __name__ == "__main__":
    main()
