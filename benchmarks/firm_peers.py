"""`search` beside PyVRP and VROOM on the firms' rules that they can express, with a tenth of their time.

python -m benchmarks.firm_peers --data DIR
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fieldplan as fp
from benchmarks import campaigns
from benchmarks.peers import PyVrp, Vroom
from fieldmodel.checker.facts import Facts

Peers = dict[str, dict[str, int]]
"""Their settings, by name."""
PEERS = {"PyVRP": PyVrp(), "VROOM": Vroom()}
PYVRP: Peers = {"PyVRP": {"penalty_interval": 50}}
"""With its usual 500, it ended 18% higher on R2_10_4, and about level on the others."""
HEADROOM = 1.05
"""A cap is this many times the longest round trip to a single job, so that every job can be served."""
OVERTIME, OVERTIME_COST = 180, 20
BIKE = {"speed_kmh": 18}
BIKE_COST = 0.05
SETUP_SHARE = 0.4


def company(jobs: int) -> fp.Problem:
    """The changes below leave the days for which its jobs were booked possible, so all can be served."""
    return fp.generate("company", jobs=jobs, rules="plain", seed=1)


def with_caps(problem: fp.Problem, key: str, max_jobs: int | None = None) -> fp.Problem:
    """For a problem with one kind of worker. The key is max_km or max_driving."""
    facts, [worker] = Facts(problem), problem.workers
    legs = [facts.leg(worker, worker.start, job.place) for job in problem.jobs]
    minutes, km = 2 * HEADROOM * np.max([leg for leg in legs if leg], axis=0)
    cap = {key: round(km if key == "max_km" else minutes)}
    return problem.replace(workers=[worker.replace(max_jobs=max_jobs, **cap)])


def with_overtime(problem: fp.Problem) -> fp.Problem:
    """The last three hours of each shift become overtime."""
    workers = [
        worker.replace(
            shifts=[(begins, ends and ends - OVERTIME) for begins, ends in worker.shifts],
            overtime=OVERTIME,
            overtime_cost_per_hour=OVERTIME_COST,
        )
        for worker in problem.workers
    ]
    return problem.replace(workers=workers)


def with_bikes(problem: fp.Problem) -> fp.Problem:
    """Every third worker gets a colleague on a bike, who is slow but cheap."""
    cyclists = [
        worker.replace(id=f"{worker.id}-bike", profile="bike", cost_per_km=BIKE_COST)
        for worker in problem.workers[::3]
    ]
    return problem.replace(workers=[*problem.workers, *cyclists], travel={"profiles": {"bike": BIKE}})


def with_setups(problem: fp.Problem) -> fp.Problem:
    """Each job becomes two at its place, which take as long as it did only if one follows the other.

    The second needs no skills and may be done at any time.
    """
    jobs = []
    for job in problem.jobs:
        first = job.replace(setup=SETUP_SHARE * job.duration, duration=(1 - SETUP_SHARE) * job.duration / 2)
        jobs += [first, first.replace(id=f"{job.id}-b", skills=None, windows=None)]
    return problem.replace(jobs=jobs)


def vroom(exploration: int) -> Peers:
    """Each problem has the highest level that about ends within 10 s."""
    return {"VROOM": {"exploration": exploration}}


def problems(data: Path) -> dict[str, tuple[fp.Problem, Peers]]:
    """By "rules/name", each with the peers that run on it."""
    solomon, homberger, x = (
        fp.read(data / name) for name in ("solomon/R208.txt", "homberger/R2_10_4.vrp", "cvrp/X-n303-k21.vrp")
    )
    return {
        "distance/R208": (with_caps(solomon, "max_km"), PYVRP | vroom(5)),
        "distance/R2_10_4": (with_caps(homberger, "max_km"), PYVRP),
        "distance and jobs/X-n303-k21": (with_caps(x, "max_km", 15), PYVRP),
        "driving and jobs/X-n303-k21": (with_caps(x, "max_driving", 15), vroom(2)),
        "overtime/company 100": (with_overtime(company(100)), PYVRP),
        "overtime/company 400": (with_overtime(company(400)), PYVRP),
        "profiles/company 200": (with_bikes(company(200)), PYVRP | vroom(4)),
        "set-up/company 200": (with_setups(company(100)), vroom(4)),
        "set-up and profiles/company 1000": (with_bikes(with_setups(company(500))), vroom(0)),
    }


def table(runs: pd.DataFrame) -> str:
    """Our cost, and by how much each peer's is higher."""
    rows = [["Rules", "Problem", *runs["engine"].unique()]]
    for label, own in runs.groupby("problem", sort=False):
        by_engine = dict(list(own.groupby("engine")))
        ours = by_engine[rows[0][2]]
        cells = [_cell(by_engine.get(engine), ours["cost"].mean()) for engine in rows[0][3:]]
        rows.append([*str(label).split("/"), _cell(ours), *cells])
    return campaigns.markdown(rows)


def _cell(runs: Any, reference: float | None = None) -> str:
    if runs is None:
        return "–"
    if runs["cost"].isna().any():
        return "no plan"
    cost = runs["cost"].mean()
    figure = f"{cost:,.1f}" if reference is None else f"{cost / reference - 1:+.2%}"
    return f"{figure}, {runs['missing'].mean():g} left out" if runs["missing"].any() else figure


def main() -> None:
    given = campaigns.arguments(__doc__, 10, "firm_peers").parse_args()
    every = problems(given.data)
    ours = {label: problem for label, (problem, _) in every.items()}
    batches: list[tuple[dict[str, fp.Problem], str, dict[str, int], float]] = [
        (ours, "search", {}, given.seconds / 10)
    ]
    for label, (problem, peers) in every.items():
        batches += [({label: problem}, name, params, given.seconds) for name, params in peers.items()]
    done = []
    for chosen, name, params, seconds in batches:
        title = f"{name}, {seconds:g} s"
        options = {"params": {title: params}, "time_limit": seconds, "bound": False, "out": ()}
        done.append(campaigns.run(chosen, {title: PEERS.get(name, name)}, given, **options))
        runs = pd.concat(done, ignore_index=True)
        campaigns.save(runs, given.out)
    print(table(runs))


if __name__ == "__main__":
    main()
