"""`cpsat` with the firms' rules, and with no help from `search`."""

import itertools
import math
from itertools import product

import pytest

import fieldplan as fp
from cpmodels import priorities
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.problem import Problem
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from tests.cpmodels.test_engine import assert_proved, run, street
from tests.cpmodels.test_parts import COLD, dived
from tests.support.firm_oracle import fault
from tests.support.tiny_firm import tiny_firm_data, tiny_firm_problem
from tests.support.tiny_linked import tiny_linked_problem

TWO_DAYS = [[0, 100], [1440, 1540]]


def best_sequences(arrays):
    """By trying every way to deal out and order the jobs."""
    jobs, vehicles = range(len(arrays.jobs)), range(len(arrays.vehicles))

    def plans():
        for owners in itertools.product([None, *vehicles], repeat=len(jobs)):
            hands = ([job for job in jobs if owners[job] == vehicle] for vehicle in vehicles)
            for routes in itertools.product(*map(itertools.permutations, hands)):
                plan = {vehicle: list(route) for vehicle, route in enumerate(routes) if route}
                if (score := plan_cost(arrays, plan))[1] < math.inf:
                    yield score, plan

    return min(plans(), key=lambda pair: pair[0])


def replanning(seed, make=tiny_firm_data):
    """One person is on the road, and has another shift to come."""
    data = make(seed, jobs=3)
    first = data["workers"][0] | {"count": 1, "max_total_duration": 260}
    begins = data["periods"][0][0] if data["periods"] else 60
    now = first | {"shifts": [[begins + 20, begins + 90]], "breaks": None, "absences": None, "end": None}
    later = first | {"id": "later", "shifts": [[begins + 200, 4000]]}
    data["workers"] = [now, later, *data["workers"][1:2]]
    for job in data["jobs"]:
        names = {worker["id"] for worker in data["workers"]}
        job["durations"] = {name: own for name, own in job.get("durations", {}).items() if name in names}
        job["setups"] = {name: own for name, own in job.get("setups", {}).items() if name in names}
        job |= {"workers": None, "preferred_workers": ["w0"]}
    commitments = Commitments(
        underway={"w0": 0},
        assignees={"j0": (("w0", "later"), 35.0)},
        persons={"w0": "one", "later": "one"},
        shares={"w0": [0.5], "later": [1.0]},
        last_places={"w0": data["jobs"][1]["place"] if seed % 2 else None},
        worst_late=25.0,
    )
    return Problem.model_validate(data), commitments


@pytest.mark.parametrize(
    ("make", "seed"),
    [
        *product([tiny_firm_problem], [33, 71, 194, 203, *range(100, 126)]),
        *product([tiny_linked_problem], range(100, 140)),
    ],
)
def test_the_model_alone_proves_what_brute_force_finds(make, seed):
    problem = make(seed)
    plan = fp.solve(problem, "cpsat", iterations=3000, threads=1, params=COLD)
    assert fault(problem, plan) is None
    assert plan.status in ("optimal", "incomplete")


@pytest.mark.parametrize("seed", range(10))
def test_what_replanning_has_used_up_is_honoured(seed):
    problem, commitments = replanning(seed)
    assert_proved(problem, best_sequences(build_arrays(problem, commitments))[0], commitments)


@pytest.mark.parametrize("stage_weight", [3, priorities.MOST_STAGE_WEIGHT])
def test_each_priority_goes_before_all_lower_ones(monkeypatch, stage_weight):
    monkeypatch.setattr(priorities, "MOST_STAGE_WEIGHT", stage_weight)
    jobs = [{"duration": 10 + 10 * row, "priority": row} for row in range(8)]
    outcome, _ = run(street(jobs, [{"shifts": [[0, 185]]}]))
    assert sorted(outcome.routes[0]) == [2, 6, 7]


def test_routes_that_keep_the_total_hours_only_by_rounding_are_cut_off():
    jobs = [{"duration": 1.0009, "outsource_cost": price} for price in (5, 6, 7)]
    worker = {"shifts": [[0, 2.5], [10, 12.5]], "max_total_duration": 3.002}
    assert_proved(street(jobs, [worker]), (0, 5))


def test_a_job_that_takes_no_time_is_late_by_the_night_before_it():
    """The model cannot tell an evening's last instant from the morning's first, so this takes a cut."""
    jobs = [{"windows": [[1440, 1440]]}, {"due": 100}]
    problem = street(
        jobs, [{"shifts": [[0, 1540]], "night_cost": 50}], periods=TWO_DAYS, worst_late_cost_per_hour=6
    )
    assert_proved(problem, (0, 50))


def test_a_set_up_stays_waived_through_a_night_spent_elsewhere():
    problem = street(
        [{"x": 5}], [{"cost_per_hour": 60, "cost_per_km": 0}], periods=TWO_DAYS, overnight="places"
    )
    jobs = [
        fp.Job(id=name, place="p1", setup=20, duration=minutes) for name, minutes in (("a", 75), ("b", 90))
    ]
    assert_proved(problem.replace(jobs=jobs), (0, 195))


def test_a_constraint_on_times_pays_for_the_lateness_that_it_causes():
    problem = street([{"x": 1, "due": 10, "late_cost_per_hour": 60}, {"x": 1}], [{"shifts": [[0, 500]]}])

    def in_turn(built):
        built.model.add(built.start("j0") >= built.start("j1") + built.ticks(120))

    plan = fp.solve(problem, "cpsat", iterations=3000, threads=1, params={"customize": in_turn})
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(2 + 111, abs=0.01))


@pytest.mark.parametrize("seed", range(8))
def test_parts_keep_every_rule_and_the_bound_holds(seed):
    problem = tiny_firm_problem(seed)
    plan = fp.solve(problem, "cpsat", iterations=100, threads=1, params=COLD | {"parts": True})
    assert fault(problem, plan, exact=False) is None


def test_a_part_gives_up_several_jobs_for_one_of_a_higher_priority():
    jobs = [{"x": 1, "duration": 10}] * 3 + [{"x": 1, "duration": 30, "priority": 1}]
    options = {"start": {0: [0, 1, 2]}, "iterations": 100, "params": {"parts": True}}
    assert run(street(jobs, [{"shifts": [[0, 35]]}]), **options)[0].routes == {0: [3]}


def test_a_dive_keeps_the_rules_that_tie_routes_together():
    problems = [*map(tiny_firm_problem, range(100)), company(30, days=3, rules="firm")]
    assert all(dived(problem, 300)[1] < math.inf for problem in problems)
