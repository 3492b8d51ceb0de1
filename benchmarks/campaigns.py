"""What the scripts that compare engines share."""

import argparse
from pathlib import Path

import pandas as pd

import fieldplan as fp
from fieldplan.cli.several import progress_bar

RESULTS = Path(__file__).parent / "results"


def arguments(description, seconds, name):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public benchmark files")
    parser.add_argument("--seconds", type=float, default=seconds, help="for each run")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--out", type=Path, default=RESULTS / f"{name}.csv")
    parser.add_argument("--journal", type=Path, help="to resume from; without one, every run is made afresh")
    return parser


def kovacs(data, name, fleet, **options):
    folder = data / "kovacs"
    technicians = folder / f"technicians-{fleet}" / f"technicians_{name}_noTeam.txt"
    return fp.read(folder / "tasks" / f"{name}_noTeam.txt", technicians, **options)


def run(problems, engines, given, **options):
    given.out.parent.mkdir(parents=True, exist_ok=True)
    # Saved runs know nothing of changes to the engines' code, so none is reused unless that is asked for.
    journal = given.journal or given.out.with_suffix(".runs.jsonl")
    if given.journal is None:
        journal.unlink(missing_ok=True)
    with progress_bar() as on_run:
        limits = {"time_limit": given.seconds, "seeds": given.seeds}
        runs = fp.compare(
            problems, engines, out=given.out, journal=journal, on_run=on_run, **limits, **options
        )
    if given.journal is None:
        journal.unlink()
    return runs


def verdict(runs):
    """One engine's runs on one problem, in a few words."""
    first = runs.iloc[0]
    if pd.isna(first["cost"]):
        return first["status"]
    if pd.isna(first["mean"]):
        return f"{runs['missing'].mean():g} left out"
    if (runs["status"] == "optimal").all():
        return f"optimal in {runs['seconds'].mean():.1f} s"
    return f"{runs['gap'].mean():.1f}%"


def markdown(rows):
    """The first row is the heading."""
    lines = [rows[0], ["---"] + ["---:"] * (len(rows[0]) - 1), *rows[1:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
