"""The search with links: its running times are those found from nothing, and its plans are the best."""

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel import timing
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from instances.generators.company import company
from metaheuristics.search.chain import from_table
from metaheuristics.search.run import Run
from metaheuristics.search.zones import split_zones
from tests.support.firm_oracle import fault
from tests.support.tiny_linked import tiny_linked_problem

COMPANIES = {
    "plain": {"rules": "plain"},
    "breaks and wages": {},
    "a week": {"days": 3},
    "tours": {"days": 3, "tours": True},
    "beds": {"days": 3, "tours": True, "overnight": "places"},
}


def run_of(problem, iterations, watch=None, threads=1):
    run = Run(Task(problem, build_arrays(problem), iterations=iterations, threads=threads), watch)
    run.improve()
    return run


@pytest.mark.parametrize("seed", [*range(40), 418])  # in the last, the only complete plan is very dear
def test_a_tiny_problem_gets_the_best_plan(seed):
    problem = tiny_linked_problem(seed, beds=False)
    assert fault(problem, fp.solve(problem, "search", iterations=3000, threads=1)) is None


@pytest.mark.parametrize("name", COMPANIES)
def test_a_chain_knows_what_its_plan_costs_at_the_earliest_starts(name):
    problem, costs = company(60, seed=2, linked=0.6, **COMPANIES[name]), []
    arrays = build_arrays(problem)

    def watch(_, chain):
        costs.append((chain.score()[1], timing.plan_cost(arrays, from_table(chain.table()), quick=True)[1]))

    run_of(problem, 4000, watch)
    own, afresh = np.array(costs).T
    assert len(own) > 10 and own == pytest.approx(afresh, abs=1e-3)


@pytest.mark.parametrize("name", COMPANIES)
def test_the_firms_rules_and_links_give_a_valid_plan_on_two_threads(name):
    problem = company(240, seed=3, linked=0.3, **(COMPANIES[name] | {"rules": "firm"}))
    plan = fp.solve(problem, "search", iterations=1500, threads=2)
    assert fp.check(problem, plan).ok and len(plan.unassigned) < 30


def test_no_link_crosses_the_border_of_a_zone():
    run = run_of(company(400, seed=1, linked=0.1, rules="plain"), 500)
    zones = split_zones(run.arrays, run.proximity.flat_map, run.best.table, 2, np.random.default_rng(0))
    links = run.arrays.links.rows
    for zone in zones:
        assert zone.jobs.any() and (zone.jobs[links["first"]] == zone.jobs[links["second"]]).all()


def test_shipments_are_packed_into_fewer_routes_where_a_route_is_dear():
    """Six chains of shipments without slack are planted, so six routes are enough and needed."""
    draw, places, jobs, links = np.random.default_rng(0), [{"id": "depot", "x": 0, "y": 0}], [], []
    for route in range(6):
        for turn in range(10):
            name, (x, y) = f"{route}-{turn}", draw.uniform(-3, 3, 2)
            places.append({"id": name, "x": x, "y": y})
            jobs.append({"id": name, "place": name, "duration": 50, "windows": [[60 * turn, 60 * turn + 70]]})
            links += [{"first": f"{route}-{turn - 1}", "second": name, "load": 1}] * (turn % 2)
    vans = {
        "id": "van",
        "start": "depot",
        "count": 30,
        "capacity": 1,
        "shifts": [[0, 610]],
        "fixed_cost": 1e4,
    }
    plan = fp.solve(
        fp.Problem(places=places, workers=[vans], jobs=jobs, links=links), "search", iterations=4000
    )
    assert plan.status == "feasible" and len(plan.routes) == 6
