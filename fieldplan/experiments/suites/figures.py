"""Our figures beside the published ones, by case and by group."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fieldmodel.problem import Problem
from fieldplan.experiments.suites.suite import Case, Suite
from fieldplan.imports import import_own

COMPLETE = ("optimal", "feasible")
FIGURES = {"mean": "{:.2f}", "best": "{:.2f}", "published": "{:.2f}", "gap": "{:+.2f}%"}
ROUTES = {"routes": "{:.4g}", "published_routes": "{:.4g}"}
PRINTED_TO = 0.005
"""A figure this close to the published one equals it."""
TIMES = {"seconds": "{:.2f}", "published_seconds": "{:.2f}"}


def _gap(suite: Suite, ours: Any, published: Any) -> Any:
    return (100 * ((published - ours) if suite.maximise else (ours - published)) / published).round(6) + 0.0


def case_rows(
    suite: Suite,
    cases: list[Case],
    problems: Mapping[str, Problem],
    published: Mapping[str, float | None],
    runs: pd.DataFrame,
) -> pd.DataFrame:
    """A run without a complete plan has no figure: it counts as failed, and `notes` says how."""
    by_label, rows = {case.label: case for case in cases}, []
    for (label, engine), own in runs.groupby(["problem", "engine"], sort=False):
        case, complete = by_label[str(label)], own["status"].isin(COMPLETE)
        figures = pd.Series(
            [suite.figure(problems[case.label], plan) for plan in own["plan"][complete]], dtype=float
        )
        failures = (own["status"] + ": " + own["message"].fillna(""))[~complete].str.removesuffix(": ")
        rows.append(
            {
                "group": case.group,
                "case": case.name,
                "engine": engine,
                "runs": len(own),
                "failed": len(failures),
                "mean": figures.mean(),
                "best": figures.max() if suite.maximise else figures.min(),
                "published": published[case.label],
                "gap": math.nan,
                "seconds": own["seconds"].mean(),
                "published_seconds": case.seconds,
                "notes": "; ".join(failures.unique()),
            }
        )
        if suite.routes_first:
            rows[-1] |= _by_routes(case, [len(plan.routes) for plan in own["plan"][complete]], list(figures))
    frame = pd.DataFrame(rows).astype({"published": float, "published_seconds": float})
    frame["gap"] = _gap(suite, frame["mean"], frame["published"])
    if suite.routes_first:
        frame["gap"] = frame["gap"].where(frame["routes"] == frame["published_routes"])
        added = [*ROUTES, "at_best"]
        columns = list(frame.columns.drop(added))
        first = columns.index("mean")
        return frame[[*columns[:first], *added, *columns[first:]]]
    return frame


def _by_routes(case: Case, routes: list[int], figures: list[float]) -> dict[str, float]:
    """`at_best` counts the runs that match or beat the published plan."""
    plans = list(zip(routes, figures, strict=True))
    known = (case.routes or 0, (case.published or 0) + PRINTED_TO)
    return {
        "routes": sum(routes) / len(routes) if routes else math.nan,
        "published_routes": case.routes or math.nan,
        "at_best": sum(plan <= known for plan in plans),
        "best": min(plans)[1] if plans else math.nan,
    }


def group_rows(suite: Suite, rows: pd.DataFrame) -> pd.DataFrame:
    """Means over the same cases on both sides: where a group has published figures, those that have one."""
    unpublished = rows["published"].isna().groupby(rows["group"]).transform("all")
    compared = rows["mean"].notna() & (rows["published"].notna() | unpublished)
    keys = [rows["group"], rows["engine"]]
    counts = pd.DataFrame({"cases": compared, "failed": rows["failed"]}).groupby(keys, sort=False).sum()
    means = rows[[*FIGURES, *TIMES]].where(compared, axis=0).groupby(keys, sort=False).mean()
    if suite.routes_first:
        routes = rows[[*ROUTES]].where(compared, axis=0).groupby(keys, sort=False).mean()
        return counts.join([routes, rows[["at_best"]].groupby(keys, sort=False).sum(), means]).reset_index()
    return counts.join(means.assign(gap=_gap(suite, means["mean"], means["published"]))).reset_index()


def to_cells(rows: pd.DataFrame) -> list[list[str]]:
    """The headings and the rows as text, without the columns that say nothing."""
    silent = {"runs", "notes", *(["best"] if rows["best"].equals(rows["mean"]) else [])}
    columns = [name for name in rows.columns if name not in silent and (name != "failed" or rows[name].any())]
    forms = FIGURES | ROUTES | TIMES
    cells = [
        ["-" if pd.isna(row[name]) else forms.get(name, "{}").format(row[name]) for name in columns]
        for row in rows.to_dict("records")
    ]
    return [[name.replace("_", " ") for name in columns], *cells]


def to_csv(rows: pd.DataFrame) -> str:
    escape = import_own("instances.tables.sheets.escape").escape
    texts = {name: rows[name].map(escape) for name in ("engine", "notes")}
    return rows.round(4).assign(**texts).to_csv(index=False, lineterminator="\n")
