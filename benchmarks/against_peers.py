"""`auto` beside PyVRP, VROOM and plain OR-Tools, at equal time on one thread each, and at a tenth of it.

python -m benchmarks.against_peers --data DIR
"""

from pathlib import Path
from typing import Any

import pandas as pd

import fieldplan as fp
from benchmarks import campaigns
from benchmarks.peers import PlainOrTools, PyVrp, Vroom
from instances.benchmark import best_known

SETS = {
    "site-dependent": "site-dependent/PR[012][0-9].vrp",
    "Homberger": "homberger/*.vrp",
    "prize-collecting": "prize-collecting/*.vrp",
    "X": "cvrp/X-*.vrp",
}
TUNED_ON = {
    "site-dependent": "PR03 PR04 PR06 PR08 PR10 PR12 PR14 PR16 PR20",
    "Homberger": "C1_10_4 C2_10_4 R1_10_4 R2_10_1 R2_10_4 RC2_10_1 RC2_10_4",
    "prize-collecting": "C1_10_4 C2_10_1 R1_10_4 R2_10_1 R2_10_4 RC1_10_4 RC2_10_1",
    "X": "X-n153-k22 X-n251-k28 X-n303-k21 X-n401-k29 X-n701-k44 X-n1001-k43",
}
"""The files on which defaults were chosen. The others are held out."""
COMPANY_SIZES = (100, 200, 400, 1000)


def problems(data: Path) -> tuple[dict[str, fp.Problem], dict[str, float | None]]:
    """By "set/name", with their best known costs."""
    found, best = {}, {}
    for family, pattern in SETS.items():
        for path in sorted(data.glob(pattern))[:20]:
            label = f"{family}/{path.stem}"
            found[label] = fp.read(path)
            best[label] = best_known(path, found[label])
    for jobs in COMPANY_SIZES:
        found[f"company/{jobs}"] = fp.generate("company", jobs=jobs, rules="plain", seed=1)
    return found, best


def table(runs: pd.DataFrame) -> str:
    """Mean gaps. Where an engine has complete plans for only some files, ours on those follows."""
    complete = runs[runs["status"].isin(["feasible", "optimal"])]
    reference = complete["published"].fillna(complete.groupby("problem")["cost"].transform("min"))
    gaps = complete.assign(gap=100 * (complete["cost"] / reference - 1))
    gaps = gaps.pivot_table(index="problem", columns="engine", values="gap")
    engines = list(runs["engine"].unique())
    rows = [["Set", "Files", *engines]]
    for family in [*SETS, "company"]:
        own = gaps[gaps.index.str.startswith(f"{family}/")].reindex(columns=engines)
        tuned = own.index.isin([f"{family}/{name}" for name in TUNED_ON.get(family, "").split()])
        parts = {family: own} | ({"tuned on": own[tuned], "held out": own[~tuned]} if tuned.any() else {})
        for title, part in parts.items():
            rows.append([title, str(len(part)), *(_cell(part[engine], part["auto"]) for engine in engines)])
    return campaigns.markdown(rows)


def _cell(gaps: pd.Series, ours: pd.Series) -> str:
    if gaps.isna().all():
        return "–"
    partly = f" ({gaps.count()} files; {ours[gaps.notna()].mean():.2f}%)" if gaps.isna().any() else ""
    return f"{gaps.mean():.2f}%{partly}"


def main() -> None:
    parser = campaigns.arguments(__doc__, 10, "against_peers")
    parser.add_argument(
        "--plain-every", type=int, default=1, help="run plain OR-Tools on one file in so many"
    )
    parser.add_argument(
        "--most-jobs",
        type=int,
        help="rerun only the files of up to so many jobs, and keep the others' results",
    )
    given = parser.parse_args()
    every, best = problems(given.data)
    sampled, done = list(every)[:: given.plain_every], []
    if given.most_jobs:
        every = {label: own for label, own in every.items() if len(own.jobs) <= given.most_jobs}
        earlier = pd.read_csv(given.out).assign(start_cost=None)
        done.append(earlier[~earlier["problem"].isin(every)])
    site_dependent = {label: every[label] for label in every if label.startswith("site-dependent")}
    batches: list[tuple[dict[str, fp.Problem], dict[str, Any], float]] = [
        (every, {f"auto, {given.seconds / 10:g} s": "auto"}, given.seconds / 10),
        (every, {"auto": "auto", "PyVRP": PyVrp(), "VROOM": Vroom()}, given.seconds),
        (
            {label: every[label] for label in sampled if label in every},
            {"OR-Tools": PlainOrTools()},
            given.seconds,
        ),
        (site_dependent, {"search": "search"}, given.seconds),
    ]
    for chosen, engines, seconds in batches:
        done.append(campaigns.run(chosen, engines, given, time_limit=seconds, bound=False, out=()))
        runs = pd.concat(done, ignore_index=True)
        runs["published"] = runs["problem"].map(best).astype(float)
        campaigns.save(runs, given.out)
    print(table(runs))


if __name__ == "__main__":
    main()
