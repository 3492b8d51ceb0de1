"""The plans kept for beating a published best are valid, and do beat it."""

import pandas as pd
import pytest

import fieldplan as fp
from benchmarks import campaigns
from benchmarks.against_papers import inspectors
from benchmarks.records import FOLDER as RECORDS
from tests.support.shared import SHARED, needs_shared

pytestmark = needs_shared


def checked_cost(problem, path):
    verdict = fp.check(problem, fp.read_plan(path, problem))
    assert verdict.ok, verdict.violations
    return verdict.cost


@pytest.mark.parametrize("path", sorted(RECORDS.glob("kovacs-*/*.json")), ids=lambda path: path.stem)
def test_a_kovacs_record_is_proved_optimal_or_cheaper_than_every_published_plan(path):
    fleet = path.parent.name.removeprefix("kovacs-")
    if fp.read_plan(path).status == "optimal":
        cost = checked_cost(campaigns.kovacs(SHARED / "data", path.stem, fleet), path)
        assert fleet == "complete" or cost <= campaigns.kovacs_cost(path.stem, fleet) + 0.015
        return
    published = pd.read_csv(SHARED / "published" / "xie2017.csv").set_index(["fleet", "instance"])
    best = published[["cplex", "alns_best", "ils_best"]].min(axis=1).sort_index()["reduced", path.stem].min()
    assert checked_cost(campaigns.kovacs(SHARED / "data", path.stem, "reduced"), path) < best - 0.01


@pytest.mark.parametrize("path", sorted(RECORDS.glob("inspectors/*.json")), ids=lambda path: path.stem)
def test_an_inspectors_record_serves_more_than_the_papers_best_run(path):
    name, count, periods = path.stem.split("-")
    published = pd.read_csv(SHARED / "published" / "qin2015.csv").set_index(
        ["instance", "inspectors", "periods"]
    )
    problem = inspectors(SHARED / "data", path.stem)
    served = sum(job.outsource_cost for job in problem.jobs) - checked_cost(problem, path)
    assert served > published["tabu_best"][name, int(count), int(periods)] + 0.5


@pytest.mark.parametrize("path", sorted(RECORDS.glob("orienteering/*.json")), ids=lambda path: path.stem)
def test_an_orienteering_record_earns_more_than_the_best_known(path):
    name, routes = path.stem.split("-")
    folder = SHARED / "data" / "orienteering"
    best = pd.read_csv(folder / "bks_cordeau.csv").set_index(["instance", "m"])["BKS"][name, int(routes)]
    problem = fp.read(folder / f"{name}.txt", vehicles=int(routes))
    assert sum(job.outsource_cost for job in problem.jobs) - checked_cost(problem, path) > best + 0.5
