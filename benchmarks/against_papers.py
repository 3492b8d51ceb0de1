"""`auto` beside the papers' best figures, and beside our own `hsats` and `vns`. One thread.

python -m benchmarks.against_papers optima kovacs tours orienteering cvrp hiring --data DIR

Plans that beat a published best are kept in benchmarks/records.
"""

import argparse
import math
from pathlib import Path

import pandas as pd

import fieldplan as fp
from benchmarks import campaigns, records, scarce
from fieldplan.experiments.suites import orienteering as orienteering_suite
from fieldplan.experiments.suites import zhang

BEST_COMPLETE_MEAN = 1280.35
"""Xie's Table 6. Its rows are not legible, so only the mean compares."""
TUNED_ON = ("C101_5x4", "C103_6x6", "R201_5x4", "RC101_6x6", "RC201_6x6", *scarce.HARDEST)
"""Of the reduced fleet."""
ORIENTEERING_TUNED_ON = ("pr03", "pr05", "pr07", "pr09", "pr10", "pr13", "pr15", "pr17", "pr19")
Rows = list[list[str]]


def _published(given: argparse.Namespace, name: str) -> pd.DataFrame:
    return pd.read_csv(given.data.parent / "published" / name)


def _run(
    name: str,
    cases: dict[str, tuple[fp.Problem, float]],
    given: argparse.Namespace,
    *engines: str,
    **limit: float,
) -> pd.DataFrame:
    problems = {label: problem for label, (problem, _) in cases.items()}
    runs = campaigns.run(problems, engines or ["auto"], given, bound=False, plans=True, out=(), **limit)
    runs["published"] = [cases[label][1] for label in runs["problem"]]
    runs["cost"] = runs["cost"].where(runs["missing"] == 0)
    campaigns.save(runs, given.out.with_name(f"{name}.csv"))
    return runs


def _keep_records(folder: str, runs: pd.DataFrame) -> int:
    """Save each plan that is cheaper than the published best, and than the one saved before."""
    better = runs[runs["cost"] < runs["published"] - records.MARGIN]
    for label, plan in zip(better["problem"], better["plan"], strict=True):
        records.keep(folder, label.rpartition("/")[2], plan)
    return len(better)


def optima(given: argparse.Namespace) -> Rows:
    rows = _published(given, "xie2017.csv").query("tasks == 25").to_dict("records")
    cases = {
        row["instance"]: (
            campaigns.kovacs(
                given.data, row["instance"], "reduced", first_jobs=25, first_workers=row["technicians"]
            ),
            row["cplex"],
        )
        for row in rows
    }
    runs = _run("optima", cases, given, "search", time_limit=1)
    hits = int(((runs["cost"] - runs["published"]).abs() < 0.0101).sum())
    return [
        ["Kovacs at 25 jobs, optima that `search` finds in 1 s", str(len(runs)), str(hits), str(len(runs))]
    ]


def kovacs(given: argparse.Namespace) -> Rows:
    published = _published(given, "xie2017.csv").query("fleet != 'small'").reset_index()
    published["best"] = published[["cplex", "alns_best", "ils_best"]].min(axis=1)
    cases = {
        f"{row['fleet']}/{row['instance']}": (
            campaigns.kovacs(given.data, row["instance"], row["fleet"]),
            row["best"],
        )
        for row in published.to_dict("records")
    }
    scarce_cases = {label: case for label, case in cases.items() if label.startswith("reduced")}
    others = {label: case for label, case in cases.items() if label not in scarce_cases}
    # With the complete fleet, seeds hardly differ.
    parts = _run("kovacs", scarce_cases, given), _run("kovacs", others, given, seeds=1)
    campaigns.save(runs := pd.concat(parts, ignore_index=True), given.out.with_name("kovacs.csv"))
    kept = _keep_records("kovacs-reduced", runs)
    reduced = runs[runs["problem"].str.startswith("reduced")]
    tuned = reduced["problem"].str.removeprefix("reduced/").isin(TUNED_ON)
    complete = runs.drop(reduced.index).assign(published=BEST_COMPLETE_MEAN)
    return [
        _means(f"Kovacs, reduced fleet: cost ({kept} runs below every published plan)", reduced),
        _means("tuned on", reduced[tuned]),
        _means("held out", reduced[~tuned]),
        _means("Kovacs, complete fleet: cost", complete),
    ]


def inspectors(data: Path, label: str) -> fp.Problem:
    """The problem of a label such as R101-7-5: Solomon's file, the inspectors and the periods."""
    name, count, periods = label.split("-")
    base = fp.read(data / "solomon" / f"{name}.txt", rounding="none")
    return fp.generate("inspectors", base, inspectors=int(count), periods=int(periods))


def tours(given: argparse.Namespace) -> Rows:
    cases, totals = {}, {}
    for row in _published(given, "qin2015.csv").to_dict("records")[:: given.every]:
        label = f"{row['instance']}-{row['inspectors']}-{row['periods']}"
        problem = inspectors(given.data, label)
        totals[label] = sum(job.outsource_cost or 0 for job in problem.jobs)
        cases[label] = (problem, totals[label] - row["tabu_best"])
    runs = _run("tours", cases, given)
    kept = _keep_records("inspectors", runs)
    behind = int((runs["cost"] > runs["published"] + 0.01).sum())
    total = runs["problem"].map(totals)
    served = runs.assign(cost=total - runs["cost"], published=total - runs["published"])
    return [_means(f"Qin's tours: workload ({kept} above the best of ten runs, {behind} below)", served)]


def orienteering(given: argparse.Namespace) -> Rows:
    cases, totals = {}, {}
    for case in orienteering_suite.cases(given.data):
        if case.group.startswith("cordeau") and case.published:
            label, problem = f"{case.name}-{case.group[-1]}", case.build(given.data / case.files[0])
            totals[label] = sum(job.outsource_cost or 0 for job in problem.jobs)
            cases[label] = (problem, totals[label] - case.published)
    runs = _run("orienteering_auto", cases, given)
    kept, total = _keep_records("orienteering", runs), runs["problem"].map(totals)
    served = runs.assign(cost=total - runs["cost"], published=total - runs["published"])
    short = 100 * (1 - served["cost"] / served["published"])
    tuned = served["problem"].str[:4].isin(ORIENTEERING_TUNED_ON)
    parts = {f"Cordeau's orienteering files: profit ({kept} above the best known)": served["cost"] >= 0}
    parts |= {"tuned on": tuned, "held out": ~tuned}
    return [
        _means(f"{title}, {short[own].mean():.2f}% short, at worst {short[own].max():.2f}%", served[own])
        for title, own in parts.items()
    ]


def cvrp(given: argparse.Namespace) -> Rows:
    cases = {
        case.name: (case.build(given.data / case.files[0]), case.published or math.nan)
        for case in zhang.cases(given.data)
        if case.group == "cvrp"
    }
    runs = _run("cvrp", cases, given)
    return [
        _means(f"Zhang's CVRP files: cost ({(runs['cost'] < runs['published'] + 0.01).sum()} optimal)", runs)
    ]


def hiring(given: argparse.Namespace) -> Rows:
    def solomon(name: str) -> fp.Problem:
        return fp.read(given.data / "solomon" / f"{name}.txt", rounding="none", capacity=math.inf)

    mixes = zip(["C103", "C202", "R102", "R205", "RC101", "RC204"], [3, 4, 5, 3, 4, 5], strict=True)
    crews = zip(["A-n46-k7", "A-n63-k10", "A-n69-k9", "E-n76-k8"], [1, 2, 1, 2], strict=True)
    families = {
        "hsats": {
            f"{name}, {n} skills": fp.generate("skill-mix", solomon(name), skills=n) for name, n in mixes
        },
        "vns": {
            f"{name}, scenario {n}": fp.generate(
                "ambulances", given.data / "cvrp" / f"{name}.vrp", scenario=n, crew_cost=20
            )
            for name, n in crews
        },
    }
    rows = []
    for rival, problems in families.items():
        cases = {label: (problem, math.nan) for label, problem in problems.items()}
        costs = _run(f"against_{rival}", cases, given, "auto", rival).pivot_table("cost", "problem", "engine")
        behind = (costs["auto"] > costs[rival] + 0.01).sum()
        paired = pd.DataFrame({"cost": costs["auto"], "published": costs[rival]})
        rows.append(_means(f"Beside our `{rival}`, on its problem: cost (behind on {behind})", paired))
    return rows


def _means(title: str, runs: pd.DataFrame) -> list[str]:
    return [
        title,
        str(runs["problem"].nunique() if "problem" in runs else len(runs)),
        *(f"{runs[column].mean(skipna=False):.1f}" for column in ("cost", "published")),
    ]


def main() -> None:
    parts = {part.__name__: part for part in (optima, kovacs, tours, orienteering, cvrp, hiring)}
    parser = campaigns.arguments(__doc__, 10, "against_papers")
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--every", type=int, default=1, help="take one row in so many of the tours")
    given = parser.parse_args()
    for part in given.parts:
        print(campaigns.markdown([["Mean", "Problems", "Ours", "Theirs"], *parts[part](given)]), flush=True)


if __name__ == "__main__":
    main()
