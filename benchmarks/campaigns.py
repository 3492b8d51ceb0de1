"""What the scripts that compare engines share."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import fieldplan as fp
from fieldplan.cli.several import progress_bar
from fieldplan.experiments.suites.suite import published_rows

RESULTS = Path(__file__).parent / "results"


def arguments(description: str | None, seconds: float, name: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public benchmark files")
    parser.add_argument("--seconds", type=float, default=seconds, help="for each run")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1, help="runs at a time")
    parser.add_argument("--out", type=Path, default=RESULTS / f"{name}.csv")
    parser.add_argument("--journal", type=Path, help="to resume from; without one, every run is made afresh")
    return parser


def kovacs(data: Path, name: str, fleet: str, **options: Any) -> fp.Problem:
    folder = data / "kovacs"
    technicians = folder / f"technicians-{fleet}" / f"technicians_{name}_noTeam.txt"
    return fp.read(folder / "tasks" / f"{name}_noTeam.txt", technicians, **options)


def kovacs_cases(data: Path, fleet: str) -> dict[str, tuple[fp.Problem, float]]:
    """The cases of 100 jobs, by "fleet/name", each with the lowest published cost."""
    rows = [row for row in published_rows("xie2017.csv") if row["fleet"] == fleet]
    return {
        f"{fleet}/{row['instance']}": (kovacs(data, row["instance"], fleet), float(row["lowest"]))
        for row in rows
    }


def kovacs_cost(name: str, fleet: str, jobs: int = 100) -> float:
    """The lowest published cost. The fleet of the cases cut down to fewer jobs is "small"."""
    rows = {(row["instance"], row["fleet"], int(row["tasks"])): row for row in published_rows("xie2017.csv")}
    return float(rows[name, fleet, jobs]["lowest"])


def run(problems: Any, engines: Any, given: argparse.Namespace, **options: Any) -> pd.DataFrame:
    given.out.parent.mkdir(parents=True, exist_ok=True)
    # Saved runs know nothing of changes to the engines' code, so none is reused unless that is asked for.
    journal = given.journal or given.out.with_suffix(".runs.jsonl")
    if given.journal is None:
        journal.unlink(missing_ok=True)
    usual = {"time_limit": given.seconds, "seeds": given.seeds, "workers": given.workers, "out": given.out}
    with progress_bar() as on_run:
        runs = fp.compare(problems, engines, journal=journal, on_run=on_run, **(usual | options))
    if given.journal is None:
        journal.unlink()
    return runs


def save(runs: pd.DataFrame, path: Path) -> None:
    """Write the columns that describe a run by itself."""
    wanted = ["problem", "engine", "seed", "status", "cost", "missing", "seconds", "iterations", "published"]
    wanted += [column for column in ("start_cost", "bound") if runs[column].notna().any()]
    runs[[column for column in wanted if column in runs]].round(3).to_csv(path, index=False)


def verdict(runs: pd.DataFrame) -> str:
    """One engine's runs on one problem, in a few words."""
    first = runs.iloc[0]
    if pd.isna(first["cost"]):
        return str(first["status"])
    if runs["missing"].any():
        return f"{runs['missing'].mean():g} left out"
    if (runs["status"] == "optimal").all():
        return f"optimal in {runs['seconds'].mean():.1f} s"
    return f"{runs['gap'].mean():.1f}%"


def markdown(rows: Iterable[Sequence[str]]) -> str:
    """The first row is the heading."""
    heading, *body = rows
    lines = [heading, ["---"] + ["---:"] * (len(heading) - 1), *body]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
