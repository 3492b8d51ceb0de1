"""The firms' rules steer the OR-Tools model itself, and hold for the plan that its rounds put together."""

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from routing.engine import Routing
from routing.incumbent import Incumbent
from routing.model import model, network
from routing.rounds.hours import with_hours_shared_out
from routing.rounds.search import RoundSearch
from routing.settings import RoutingParams
from tests.support import firm_oracle
from tests.support.lines import job, on_a_line, served_by, starts
from tests.support.tiny_firm import tiny_firm_problem

WAGE = {"cost_per_hour": 60}
DEAR = {"fixed_cost": 30}
DAYS = [[0, 100], [1440, 1540]]
TWO_SHIFTS = {"shifts": [[0, 100], [200, 300]]}
ONE_WAY = {"minutes": [[0, 10, 10], [10, 0, 1], [10, 5, 0]]}
NO_WAY = {"minutes": [[0, 10, 10], [10, 0, None], [10, 5, 0]]}
LUNCH = {"breaks": [{"duration": 10, "window": [20, 20]}]}
OWN = {"workers": ["w1"]}
FIRST_THEN_SECOND = [job(10, at=10, **OWN), job(-10)]


def rival(terms, *jobs, **rest):
    """The first worker has these terms, and the second, who costs more, has none."""
    return on_a_line(jobs or FIRST_THEN_SECOND, [terms, DEAR], **rest)


CASES = {
    "priority": (
        lambda on: on_a_line([job(15, 60, at=15, priority=on), job(-10, 9, at=10), job(-10, 9, at=20)]),
        "bc", "a",
    ),
    "due": (
        lambda on: on_a_line([job(10, 30), job(20, due=10, late_cost_per_hour=60 * on)], [{"end": "20"}]),
        "ab", "ba",
    ),
    "lateness through a night": (
        lambda on: rival(
            {}, job(10, 80, at=10, **OWN), job(10, 30, due=95, late_cost_per_hour=6 * on), periods=DAYS
        ),
        "ab -", "a b",
    ),
    "worst lateness": (
        lambda on: rival(
            {}, job(10, 60, at=10, due=0, **OWN), job(10, 10, due=5), worst_late_cost_per_hour=90 * on
        ),
        "ab -", "a b",
    ),
    "finish in window": (
        lambda on: rival({"efficiency": 0.5}, job(10, 30, at=(0, 50), finish_in_window=bool(on))),
        "a -", "- a",
    ),
    "own set-up": (
        lambda on: rival({}, job(10, 10, at=10, setups={"w1": 9 * on}, **OWN), job(11, at=(20, 25))),
        "ab -", "a b",
    ),
    "set-up": (
        lambda on: rival({}, job(10, 10, at=10, setup=9 * on, **OWN), job(11, at=(20, 25))),
        "ab -", "a b",
    ),
    "set-up waived": (
        lambda on: on_a_line(
            [job(10, at=10), job(20, at=(0, 30)), job(10, at=(15, 99), setup=40 * on)],
            [{"cost_per_hour": 60, "end": "10"}],
        ),
        "abc", "acb",
    ),
    "window before a set-up": (
        lambda on: rival(
            {}, job(10, 5, at=30, setup=10 * on, **OWN), job(10, at=(40, 41), setup=1), job(-10, at=10, **OWN)
        ),
        "cab -", "ca b",
    ),
    "no break in a set-up": (
        lambda on: rival(
            LUNCH, job(10, 5, at=(10, 15), setup=15 * on), job(10, at=200, workers=["w1"], setup=1)
        ),
        "ab -", "b a",
    ),
    "own duration": (
        lambda on: on_a_line([job(10, 60, durations={"w2": 60 - 40 * on})], [WAGE, WAGE | DEAR]),
        "a -", "- a",
    ),
    "preferred worker": (
        lambda on: rival({}, job(10, preferred_workers=["w2"], preference_cost=5 + 30 * on)),
        "a -", "- a",
    ),
    "nobody preferred is on duty": (
        lambda on: on_a_line(
            [job(10, preferred_workers=["w3"], preference_cost=5 + 30 * on, outsource_cost=40),
             job(-10, preferred_workers=["w1"], preference_cost=1, at=10)],
            [{}, DEAR, {"count": 0}],
        ),
        "ba -", "b -",
    ),
    "max km": (lambda on: rival({"max_km": 40 - on}), "ab -", "a b"),
    "max driving": (
        lambda on: rival({"max_driving": 80 - on}, job(10, at=20, **OWN), job(-10), travel={"speed_kmh": 30}),
        "ab -", "a b",
    ),
    "max jobs": (lambda on: rival({"max_jobs": 2 - on}), "ab -", "a b"),
    "overtime": (
        lambda on: rival({"shifts": [[0, 20]], "overtime": 30, "overtime_cost_per_hour": 30 + 90 * on}),
        "ab -", "a b",
    ),
    "total hours": (
        lambda on: rival(
            TWO_SHIFTS | {"max_total_duration": 100 - on}, job(10, 30, at=10, **OWN), job(10, 30, at=210)
        ),
        "a b -", "a - b",
    ),
    "absence": (
        lambda on: rival({"absences": [[15, 25 + on]]}, job(10, at=10, **OWN), job(-10, at=40)),
        "ab -", "a b",
    ),
    "profile's speed": (
        lambda on: on_a_line(
            [job(10)],
            [WAGE | {"profile": "bike"}, WAGE | DEAR],
            travel={"profiles": {"bike": {"speed_kmh": 30 - 15 * on}}},
        ),
        "a -", "- a",
    ),
    "profile's roads": (
        lambda on: on_a_line(
            [job(1, **OWN), job(2, **OWN)],
            [{"profile": "lorry"}, DEAR],
            travel=ONE_WAY | {"profiles": {"lorry": NO_WAY if on else ONE_WAY}},
        ),
        "ab", "ba",
    ),
    "night cost": (
        lambda on: rival(
            {"night_cost": 5 + 60 * on}, job(10, 5, at=10, **OWN), job(10, 5, at=1500), periods=DAYS
        ),
        "ab -", "a b",
    ),
    "balance": (lambda on: rival({}, balance={"by": "jobs", "cost": 5 + 30 * on}), "ab -", "a b"),
    "balance over two shifts": (
        lambda on: on_a_line(
            [job(10, 60, at=10, **OWN), job(10, 60, at=210)],
            [TWO_SHIFTS, TWO_SHIFTS | DEAR],
            balance={"by": "minutes", "cost": 5 + 30 * on},
        ),
        "a b - -", "a - - b",
    ),
}  # fmt: skip
"""A problem in which the rule is mild or bites, and each vehicle's jobs in the best plan of either."""


def models_choice(problem, commitments=None):
    """The cheapest solution that OR-Tools visits, by the model's prices, which must be the true ones."""
    arrays, seen = build_arrays(problem, commitments), []

    def watch(built):
        def note():
            routes, cost = built.current_routes(), built.routing.CostVar().Min()
            served = [row for jobs in routes.values() for row in jobs]
            penalties = built.money.penalties[arrays.jobs["must"][built.network.job_rows]]
            left_out = ~np.isin(built.network.job_rows[arrays.jobs["must"][built.network.job_rows]], served)
            seen.append((cost, (cost - sum(penalties[left_out].tolist())) / built.money.scale, routes))

        built.routing.AddAtSolutionCallback(note)

    Routing().solve(fp.Task(problem, arrays, iterations=60, params={"customize": watch}))
    _, cost, routes = min(seen, key=lambda solution: solution[0])
    assert cost == pytest.approx(plan_cost(arrays, routes)[1], abs=0.1)
    names = [
        "".join(problem.jobs[row].id for row in routes.get(own, ())) for own in range(len(arrays.vehicles))
    ]
    return " ".join(name or "-" for name in names)


@pytest.mark.parametrize("rule", CASES)
def test_the_rule_steers_the_model_and_has_its_true_price_there(rule):
    problem, mild, biting = CASES[rule]
    assert (models_choice(problem(0)), models_choice(problem(1))) == (mild, biting)


@pytest.mark.parametrize("rule", ["own duration", "profile's speed", "profile's roads"])
def test_profiles_and_own_durations_give_valid_plans_when_workers_must_share_matrices(rule, monkeypatch):
    monkeypatch.setattr(model, "MOST_CELLS", 1)
    plan = fp.solve(
        problem := CASES[rule][0](1), "routing", iterations=20, params={"customize": lambda _: None}
    )
    assert fp.check(problem, plan).ok and not plan.unassigned


REPLANNED = {
    "the worst lateness so far": (CASES["worst lateness"][0](1), Commitments(worst_late=60), "ab -"),
    "a share that is left": (CASES["balance"][0](1), Commitments(shares={"w1": [2]}), "ab -"),
    "the last place": (
        on_a_line([job(10, setup=40)], [WAGE, WAGE | DEAR]),
        Commitments(last_places={"w2": "10"}),
        "- a",
    ),
    "one person's hours": (
        on_a_line(
            [job(10, 30, at=10, **OWN), job(10, 30, at=210)],
            [{"shifts": [shift], "max_total_duration": 99} for shift in TWO_SHIFTS["shifts"]] + [DEAR],
        ),
        Commitments(underway={"w1": 0}, persons={"w1": "one", "w2": "one"}),
        "a - b",
    ),
    "a cap that only the way home meets": (
        rival({"end": "7.3", "max_km": 7.3, "absences": [[0, 5]]}, job(-10)),
        Commitments(underway={"w1": 0}),
        "- a",
    ),
    "a job whose worker has gone": (
        on_a_line([job(10, outsource_cost=40), job(-10)], [{}, DEAR, {"count": 0}]),
        Commitments(assignees={"a": (("w3",), 35), "b": (("w1",), 1)}),
        "b -",
    ),
}


@pytest.mark.parametrize("case", REPLANNED)
def test_the_model_heeds_what_replanning_says(case):
    problem, commitments, expected = REPLANNED[case]
    assert models_choice(problem, commitments) == expected


def test_tiny_problems_get_checked_plans_and_most_the_optimum():
    problems = [tiny_firm_problem(seed) for seed in range(60)]
    plans = [fp.solve(problem, "routing", iterations=100) for problem in problems]
    pairs = list(zip(problems, plans, strict=True))
    assert not any(firm_oracle.fault(*pair, exact=False) for pair in pairs)
    assert sum(firm_oracle.fault(*pair) is None for pair in pairs) >= 52


@pytest.mark.parametrize("parts", [False, True])
def test_no_number_of_lower_jobs_displaces_a_higher_one_however_many_priorities_there_are(parts):
    small = [job(0, 10, at=(0, 200), priority=row // 2) for row in range(20)]
    problem = on_a_line([*small, job(0, 200, at=0, priority=10)], [{"shifts": [[0, 200]]}])
    plan = fp.solve(problem, "routing", iterations=300, params={"parts": parts})
    assert list(served_by(plan)) == ["job-20"]


def test_a_constraint_on_times_holds_beside_set_up_lateness_and_overtime():
    def wait_an_hour(built):
        first, second = (built.stop_begins(built.index(name)) for name in "ab")
        built.solver.Add(second >= first + built.ticks(60))

    worker = WAGE | {"shifts": [[0, 60]], "overtime": 60, "overtime_cost_per_hour": 120}
    jobs = [job(10, 10, setup=5, due=0, late_cost_per_hour=60), job(10, 10, setup=5)]
    problem = on_a_line(jobs, [worker, worker | {"overtime_cost_per_hour": 30, "fixed_cost": 25}])
    plan = fp.solve(problem, "routing", iterations=60, params={"customize": wait_an_hour})
    assert fp.check(problem, plan).ok and starts(plan) == {"a": 10, "b": 70}


@pytest.mark.parametrize("metaheuristic", ["ils", "gls"])
def test_hours_that_no_timing_can_meet_do_not_stall_the_search(metaheuristic):
    jobs = [job(10, at=minute, outsource_cost=99) for minute in (10, 80, 210, 280)]
    problem = on_a_line(jobs, [TWO_SHIFTS | WAGE | {"max_total_duration": 150}])
    params = {"customize": lambda _: None, "metaheuristic": metaheuristic}
    assert fp.check(problem, fp.solve(problem, "routing", iterations=10, params=params)).ok


def test_shared_out_hours_keep_each_route_and_add_up_to_the_cap():
    arrays = build_arrays(on_a_line([job(10, 30), job(10)], [TWO_SHIFTS | {"max_total_duration": 90}]))
    hours = with_hours_shared_out(arrays, {0: [0], 1: [1]}, np.random.default_rng(0)).vehicles["max_paid"]
    assert hours.sum() == pytest.approx(90) and (hours >= [50, 20]).all()


def test_rounds_on_parts_keep_a_whole_firm_valid_and_come_close_to_a_good_plan():
    problem = company(60, days=3, rules="firm")
    plan = fp.solve(problem, "routing", iterations=700, threads=1)
    good = fp.solve(problem, "search", iterations=5000, threads=1)
    assert fp.check(problem, plan).ok and plan.status == good.status
    assert plan.cost <= 1.08 * good.cost < fp.solve(problem, "routing", iterations=0).cost


def test_lateness_steers_the_rounds_of_a_larger_problem_before_any_repair():
    problem = on_a_line([job(10, 10, due=200, late_cost_per_hour=60)] * 34, [{}, DEAR])
    arrays, start = build_arrays(problem), {0: list(range(34))}
    task = fp.Task(problem, arrays, iterations=1500)
    RoundSearch(task, RoutingParams(), best := Incumbent(task), start, None).run()
    assert plan_cost(arrays, start)[1] == 1070 and best.score == (0, pytest.approx(70))


def test_too_many_profiles_for_the_size_are_refused_by_name(monkeypatch):
    monkeypatch.setattr(network, "MOST_LEGS", 10)
    with pytest.raises(fp.RefusedError, match="2 values of `profile`"):
        fp.solve(CASES["profile's speed"][0](1), "routing", iterations=1)
