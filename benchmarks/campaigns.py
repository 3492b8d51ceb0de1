"""What the scripts that compare engines share."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import fieldplan as fp
from fieldplan.cli.several import progress_bar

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
    runs[[column for column in wanted if column in runs]].round(3).to_csv(path, index=False)


def verdict(runs: pd.DataFrame) -> str:
    """One engine's runs on one problem, in a few words."""
    first = runs.iloc[0]
    if pd.isna(first["cost"]):
        return str(first["status"])
    if pd.isna(first["mean"]):
        return f"{runs['missing'].mean():g} left out"
    if (runs["status"] == "optimal").all():
        return f"optimal in {runs['seconds'].mean():.1f} s"
    return f"{runs['gap'].mean():.1f}%"


def markdown(rows: Iterable[Sequence[str]]) -> str:
    """The first row is the heading."""
    heading, *body = rows
    lines = [heading, ["---"] + ["---:"] * (len(heading) - 1), *body]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
