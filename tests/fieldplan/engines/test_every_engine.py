"""What every engine must do, written once. `solve` itself refuses a plan that fails the checker."""

import functools

import pytest

import fieldplan as fp
from fieldmodel.problem import firm_rules
from fieldmodel.rules import unsupported_rules
from fieldplan.engines.registry import ENGINES, load_engine
from tests.support import firm_oracle
from tests.support.lines import job, link, on_a_line, served_by, starts
from tests.support.oracle import best
from tests.support.tiny import tiny_problem
from tests.support.tiny_firm import tiny_firm_problem
from tests.support.tiny_linked import tiny_linked_problem

DAYS = [[0, 100], [1000, 1100], [2000, 2100]]
LUNCH = [{"duration": 30, "window": [40, 50]}]
WAGE = {"cost_per_hour": 60, "cost_per_km": 0}
FAR = {"start": "50"}
EPOCH = 29_000_000

RULES = {
    "skill levels": (
        on_a_line([job(10, skills={"gas": 2})], [{"skills": ["gas"]}, FAR | {"skills": {"gas": 2}}]),
        80,
    ),
    "allowed workers": (on_a_line([job(10, workers=["w2"])], [{}, FAR]), 80),
    "efficiency and difficulty": (on_a_line([job(10, 30, difficulty=2)], [WAGE | {"efficiency": 1.5}]), 60),
    "windows": (on_a_line([job(20, at=20), job(10, at=30), job(20, at=40)]), 60),
    "several windows": (on_a_line([job(10, at=100), job(10, windows=[[10, 20], [130, 140]])], [WAGE]), 50),
    "late departure": (on_a_line([job(10, at=(0, 300)), job(20, at=500)], [WAGE]), 230),
    "shifts": (on_a_line([job(10, 60)] * 2, [{"shifts": [[0, 100], [100, 200]]}]), 40),
    "count": (on_a_line([job(10, 60, at=10, outsource_cost=99)] * 3, [{"count": 2}]), 139),
    "another end": (on_a_line([job(10)], [{"end": "70"}]), 70),
    "open route": (on_a_line([job(10), job(30)], [{"end": None}]), 30),
    "max duration": (on_a_line([job(10, 30)] * 2, [{"max_duration": 79, "count": 2}]), 40),
    "break in mid-drive": (on_a_line([job(60, at=90)], [WAGE | {"breaks": LUNCH}]), 150),
    "break not required": (on_a_line([job(60)], [WAGE | {"breaks": LUNCH}]), 120),
    "capacity": (on_a_line([job(10, load=3)] * 2, [{"capacity": 5, "count": 2}]), 40),
    "named loads": (
        on_a_line([job(10, load={"kg": 1, "l": 3})] * 2, [{"capacity": {"kg": 9, "l": 5}, "count": 2}]),
        40,
    ),
    "crew takes seats": (
        on_a_line([job(10, seats=1, crew=2), job(10, seats=1)], [{"seats": 3, "count": 2}]),
        40,
    ),
    "crew is paid once": (on_a_line([job(10, crew=2), job(10, crew=1)], [{"cost_per_crew": 7}]), 34),
    "fixed cost": (on_a_line([job(10)], [{"fixed_cost": 100}, FAR]), 80),
    "driving hours": (on_a_line([job(10, 99)], [{"cost_per_driving_hour": 30, "cost_per_km": 2}]), 50),
    "outsourcing": (on_a_line([job(10, outsource_cost=50), job(-40, outsource_cost=50)]), 70),
    "must-serve first": (on_a_line([job(10, 60, at=10, outsource_cost=900), job(-10, 60, at=10)]), 920),
    "one-way roads": (
        on_a_line([job(1), job(2)], travel={"minutes": [[0, 9, 1], [2, 0, None], [30, 3, 0]]}),
        6,
    ),
    "rounded legs": (on_a_line([job(1.4), job(2.8)], travel={"rounding": "nearest"}), 5),
    "work within a period": (on_a_line([job(10, 60)] * 2, [WAGE], periods=DAYS), 140),
    "night in mid-drive": (on_a_line([job(120)], [WAGE], periods=DAYS), 240),
    "night at a waypoint": (on_a_line([job(110)], places=["70"], periods=DAYS, overnight="places"), 220),
    "no waypoint": (on_a_line([job(110, outsource_cost=999)], periods=DAYS, overnight="places"), 999),
}
BIKE = {"profiles": {"bike": {"speed_kmh": 15}}}
TWO_VANS = {"count": 2, "fixed_cost": 5}
FIRM_RULES = {
    "priority": (on_a_line([job(15, 60, at=15, priority=1), job(-10, 10, at=10), job(-10, 10, at=20)]), 30),
    "negative priority": (on_a_line([job(15, 60, at=15), job(-10, 60, at=10, priority=-1)]), 30),
    "due": (on_a_line([job(10, 30), job(20, 30, due=10, late_cost_per_hour=60)]), 50),
    "lateness cheaper than waiting": (
        on_a_line([job(10, due=10, late_cost_per_hour=30), job(20, at=100)], [WAGE]),
        80,
    ),
    "lateness dearer than waiting": (
        on_a_line([job(10, due=10, late_cost_per_hour=120), job(20, at=100)], [WAGE]),
        120,
    ),
    "lateness through the night": (
        on_a_line([job(110, due=0, late_cost_per_hour=6)], periods=DAYS),
        321,
    ),
    "worst lateness": (on_a_line([job(10, 30, due=0)] * 2, [{"count": 2}], worst_late_cost_per_hour=60), 50),
    "finish in window": (
        on_a_line(
            [job(10, 30, windows=[[0, 30], [100, 200]], finish_in_window=True), job(10, at=10)], [WAGE]
        ),
        140,
    ),
    "set-up once at a place": (on_a_line([job(10, 10, setup=15)] * 2 + [job(0, 10, setup=15)], [WAGE]), 65),
    "own set-up": (on_a_line([job(10, 10, setup=30, setups={"w2": 5})] * 2, [WAGE, WAGE]), 45),
    "own duration": (on_a_line([job(10, 60, durations={"w2": 20})], [WAGE, WAGE | {"efficiency": 0.5}]), 40),
    "preferred worker": (on_a_line([job(10, preferred_workers=["w2"], preference_cost=70)], [{}, FAR]), 80),
    "preference paid for": (
        on_a_line([job(10, preferred_workers=["w2"], preference_cost=50)], [{}, FAR]),
        70,
    ),
    "max km": (on_a_line([job(10), job(-10)], [TWO_VANS | {"max_km": 39}]), 50),
    "max driving": (
        on_a_line([job(10), job(-10)], [TWO_VANS | {"max_driving": 79}], travel={"speed_kmh": 30}),
        50,
    ),
    "max jobs": (on_a_line([job(10)] * 3, [TWO_VANS | {"max_jobs": 2}]), 50),
    "overtime": (
        on_a_line([job(10, 60)], [{"shifts": [[0, 60]], "overtime": 30, "overtime_cost_per_hour": 120}]),
        60,
    ),
    "no overtime in the next shift": (
        on_a_line([job(10, 60, outsource_cost=99)], [{"shifts": [[0, 60], [70, 75]], "overtime": 30}]),
        99,
    ),
    "total hours": (
        on_a_line(
            [job(10, 30, outsource_cost=99)] * 2,
            [{"shifts": [[0, 50], [100, 150]], "max_total_duration": 99}],
        ),
        119,
    ),
    "absence in mid-drive": (on_a_line([job(20, at=50)], [WAGE | {"absences": [[10, 40]]}]), 70),
    "absence in place of a break": (
        on_a_line([job(60, at=70)], [WAGE | {"breaks": LUNCH, "absences": [[45, 55]]}]),
        130,
    ),
    "profile": (on_a_line([job(10)], [WAGE | {"profile": "bike"}, WAGE | {"start": "40"}], travel=BIKE), 60),
    "night cost": (on_a_line([job(120)], [WAGE | {"night_cost": 25}], periods=DAYS), 290),
    "balance by minutes": (on_a_line([job(10, 60)] * 2, [{}, {}], balance={"by": "minutes", "cost": 50}), 40),
    "imbalance paid for": (on_a_line([job(10, 60)] * 2, [{}, {}], balance={"by": "jobs", "cost": 15}), 35),
}
TOGETHER = {"from": "start", "gap": [0, 0], "worker": "different"}
TWO_SHIFTS = {"shifts": [[0, 100], [100, 200]]}
SPARE = {"outsource_cost": 99}
LINK_RULES = {
    "together": (on_a_line([job(10, 30)] * 2, [{}, FAR], links=[link(**TOGETHER)]), 100),
    "together on two copies": (on_a_line([job(10)] * 2, [TWO_VANS], links=[link(**TOGETHER)]), 50),
    "together with nobody": (on_a_line([job(10, **SPARE)] * 2, links=[link(**TOGETHER)]), 198),
    "waiting for a partner is paid": (
        on_a_line(
            [job(10, at=10), job(10, workers=["w1"]), job(10)],
            [WAGE, WAGE | FAR],
            links=[link("b", "c", **TOGETHER)],
        ),
        130,
    ),
    "order": (on_a_line([job(30), job(10)], [{"end": None}], links=[link()]), 50),
    "free order": (on_a_line([job(30), job(10)], [{"end": None}], links=[link(gap=False)]), 30),
    "gap from the end": (on_a_line([job(10, 20)] * 2, [WAGE], links=[link(gap=[30, None])]), 90),
    "gap from the start": (
        on_a_line([job(10, 20)] * 2, [WAGE], links=[link(gap=[30, None], **{"from": "start"})]),
        70,
    ),
    "gap after the set-up": (
        on_a_line([job(10, setup=15), job(10)], [WAGE], links=[link(gap=[30, None])]),
        65,
    ),
    "longest gap holds the first back": (
        on_a_line([job(10, due=10, late_cost_per_hour=60), job(10, at=100)], links=[link(gap=[0, 30])]),
        80,
    ),
    "gap through the night": (
        on_a_line([job(10, 10)] * 2, [WAGE], periods=DAYS, links=[link(gap=[930, None])]),
        70,
    ),
    "night too long for the gap": (
        on_a_line([job(10, 60, **SPARE)] * 2, periods=DAYS, links=[link(gap=[0, 500], needs="none")]),
        119,
    ),
    "break within the gap": (
        on_a_line([job(10, 20, at=10), job(10)], [WAGE | {"breaks": LUNCH}], links=[link(gap=[30, None])]),
        80,
    ),
    "same worker": (on_a_line([job(10), job(50)], [{}, FAR], links=[link(gap=False, worker="same")]), 80),
    "same worker on two shifts": (
        on_a_line([job(10, 60)] * 2, [TWO_SHIFTS], links=[link(worker="same")]),
        40,
    ),
    "same route of a hired worker": (
        on_a_line([job(10, 60, **SPARE)] * 2, [TWO_SHIFTS | {"count": 2}], links=[link(worker="same")]),
        198,
    ),
    "another shift is no other worker": (
        on_a_line([job(10)] * 2, [TWO_SHIFTS, FAR], links=[link(worker="different")]),
        100,
    ),
    "needs both": (on_a_line([job(10, **SPARE), job(200, **SPARE)], links=[link()]), 198),
    "needs first": (on_a_line([job(10, **SPARE), job(200, **SPARE)], links=[link(needs="first")]), 119),
    "first is served for the second": (
        on_a_line([job(200, **SPARE), job(10)], links=[link(needs="first")]),
        400,
    ),
    "needs none": (on_a_line([job(200, **SPARE), job(10)], links=[link(needs="none")]), 119),
    "circle": (
        on_a_line([job(10, 10, **SPARE)] * 2 + [job(20)], links=[link(), link("b", "a")]),
        238,
    ),
    "shipment": (
        on_a_line([job(50), job(10)], [{}, FAR | {"end": None}], links=[link(load=0, gap=False)]),
        40,
    ),
    "shipments take turns": (
        on_a_line([job(10), job(20)] * 2, [{"capacity": 3}], links=[link(load=2), link("c", "d", load=2)]),
        60,
    ),
    "shipment after a delivery": (
        on_a_line([job(10), job(30), job(20, load=2)], [{"capacity": 3}], links=[link(load=2)]),
        80,
    ),
    "pickup on the way home": (
        on_a_line([job(10, pickup=2), job(20, load=2)], [{"capacity": 3, "end": "30"}]),
        50,
    ),
    "put down before taking on": (on_a_line([job(10, load=3, pickup=3)], [{"capacity": 3}]), 20),
    "pickups add up": (on_a_line([job(10, pickup={"kg": 2})] * 2, [TWO_VANS | {"capacity": {"kg": 3}}]), 50),
}
STRESSES = {
    "huge beside tiny prices": on_a_line(
        [job(10, outsource_cost=1e12), job(20, outsource_cost=1e-6), job(5)],
        [{"cost_per_km": 1e-4}, {"fixed_cost": 1e11}],
    ),
    "epoch-like times": on_a_line(
        [job(10, 30, at=(EPOCH + 60, EPOCH + 90)), job(20, 30, at=EPOCH + 200.5), job(5)],
        [
            WAGE
            | {
                "shifts": [[EPOCH, EPOCH + 600]],
                "breaks": [{"duration": 30, "window": [EPOCH + 100, EPOCH + 150]}],
            }
        ],
    ),
    "epoch-like windows in an endless shift": on_a_line(
        [job(10, 30, at=EPOCH), job(20, at=(EPOCH, None))], [WAGE]
    ),
    "nothing takes time or costs": on_a_line(
        [job(0, at=0)] * 5, [{"cost_per_km": 0, "shifts": [[0, 1]], "count": 2}]
    ),
}


@pytest.fixture(params=ENGINES)
def solve(request):
    return functools.partial(fp.solve, engine=request.param, iterations=60, threads=1)


@pytest.mark.parametrize("rule", RULES)
def test_the_rule_is_honoured_at_the_least_cost(solve, rule):
    problem, cost = RULES[rule]
    plan = solve(problem)
    assert plan.status != "incomplete" and plan.cost == pytest.approx(cost, abs=0.01)


def test_the_costs_worked_out_for_the_rules_are_those_of_brute_force():
    assert {rule: best(problem) for rule, (problem, _) in RULES.items()} == {
        rule: (0, pytest.approx(cost)) for rule, (_, cost) in RULES.items()
    }


def solve_or_refuse(solve, problem, **options):
    """The plan; or None, once the engine has named just those rules of the problem that it does not take."""
    lacking = unsupported_rules(load_engine(solve.keywords["engine"]))
    rules = firm_rules.FIRM_RULES | firm_rules.LINK_RULES
    used = [name for name, (_, is_used) in rules.items() if is_used(problem)]
    if not (refused := [name for name in used if name in lacking]):
        return solve(problem, **options)
    with pytest.raises(fp.RefusedError, match=f"cannot express: {', '.join(refused)}$"):
        solve(problem, **options)
    return None


@pytest.mark.parametrize("rule", FIRM_RULES)
def test_a_rule_of_the_firms_is_honoured_at_the_least_cost_or_refused_by_name(solve, rule):
    problem, cost = FIRM_RULES[rule]
    if plan := solve_or_refuse(solve, problem):
        assert firm_oracle.score(problem, plan) == (
            firm_oracle.best(problem)[0],
            pytest.approx(cost, abs=0.01),
        )


def test_the_costs_worked_out_for_the_rules_of_the_firms_are_those_of_brute_force():
    answers = {rule: firm_oracle.best(problem) for rule, (problem, _) in FIRM_RULES.items()}
    left_out = {"priority": (0, 2), "negative priority": (0, 1)}
    assert {rule: missing for rule, (missing, _) in answers.items() if any(missing)} == left_out
    assert {rule: cost for rule, (_, cost) in answers.items()} == pytest.approx(
        {rule: cost for rule, (_, cost) in FIRM_RULES.items()}
    )


@pytest.mark.parametrize("rule", LINK_RULES)
def test_a_link_or_pickup_is_honoured_at_the_least_cost_or_refused_by_name(solve, rule):
    problem, cost = LINK_RULES[rule]
    if plan := solve_or_refuse(solve, problem):
        assert plan.status != "incomplete" and plan.cost == pytest.approx(cost, abs=0.01)


def test_the_costs_worked_out_for_links_and_pickups_are_those_of_brute_force():
    answers = {rule: firm_oracle.best(problem) for rule, (problem, _) in LINK_RULES.items()}
    assert not any(any(missing) for missing, _ in answers.values())
    assert {rule: cost for rule, (_, cost) in answers.items()} == pytest.approx(
        {rule: cost for rule, (_, cost) in LINK_RULES.items()}
    )


def test_no_jobs_or_no_workers_is_a_valid_problem(solve):
    for nothing_to_do in (fp.Problem(), on_a_line([])):
        assert (solve(nothing_to_do).routes, solve(nothing_to_do).cost) == ([], 0)
    plan = solve(on_a_line([job(10), job(10, outsource_cost=5)], []))
    assert (plan.status, plan.cost, len(plan.unassigned)) == ("incomplete", 5, 2)


def test_a_job_that_nobody_can_do_is_left_out_and_the_rest_are_served(solve):
    plan = solve(on_a_line([job(10, skills=["solar"]), job(90, at=5), job(10)]))
    assert plan.status == "incomplete" and served_by(plan) == {"c": "w1"}
    assert [row.code for row in plan.unassigned] == ["skill", "unreachable"]


def test_the_same_seed_and_iterations_give_the_same_plan(solve):
    problem = on_a_line(
        [job(7 * km % 45 - 20, 20, at=(30 * km % 200, 300)) for km in range(9)], [WAGE | {"count": 3}]
    )
    assert solve(problem, seed=3).routes == solve(problem, seed=3).routes


def test_plans_and_bounds_hold_on_tiny_problems_that_mix_every_rule(solve):
    for seed in range(25):
        problem = tiny_problem(seed)
        plan, (missing, cost) = solve(problem, seed=seed), best(problem)
        verdict = fp.check(problem, plan)
        assert verdict.ok and (len(verdict.missing), plan.cost) >= (missing, cost - 0.01), seed
        assert plan.bound is None or plan.bound <= cost + 0.01, seed


def test_tiny_problems_with_the_rules_of_the_firms_get_a_sound_plan_or_a_refusal_by_name(solve):
    taken = load_engine(solve.keywords["engine"]).supported_rules
    for seed in range(16):
        # Every other problem has only rules that the engine takes, or one that takes few would solve none.
        problem = tiny_firm_problem(
            seed, taken if seed % 2 and taken & firm_rules.FIRM_RULES.keys() else None
        )
        if plan := solve_or_refuse(solve, problem, seed=seed):
            assert firm_oracle.fault(problem, plan, exact=False) is None, seed


def test_tiny_problems_with_links_get_a_sound_plan_or_a_refusal_by_name(solve):
    taken = load_engine(solve.keywords["engine"]).supported_rules
    for seed in range(16):
        problem = tiny_linked_problem(seed, taken if "links" in taken else None, beds=False)
        if plan := solve_or_refuse(solve, problem, seed=seed):
            assert firm_oracle.fault(problem, plan, exact=False) is None, seed


@pytest.mark.parametrize("stress", STRESSES)
def test_extreme_numbers_neither_overflow_nor_hang(solve, stress):
    problem = STRESSES[stress]
    plan = solve(problem)
    assert plan.status != "incomplete" and plan.cost <= 1.5 * best(problem)[1] + 0.01


def test_many_jobs_at_one_address(solve):
    plan = solve(on_a_line([job(10)] * 30 + [job(10, 5)] * 10))
    assert len(starts(plan)) == 40 and plan.cost == pytest.approx(20)


def test_search_equals_brute_force_on_tiny_problems():
    wrong = []
    for seed in range(240):
        problem = tiny_problem(seed)
        plan, (missing, cost) = fp.solve(problem, "search", iterations=3000, threads=1), best(problem)
        if len(fp.check(problem, plan).missing) != missing or abs(plan.cost - cost) > 0.01:
            wrong.append(seed)
    assert wrong == []


@pytest.mark.parametrize("engine", ["search", "cpsat"])
def test_the_engine_equals_brute_force_with_the_rules_of_the_firms(engine):
    faults = {}
    for seed in range(40):
        problem = tiny_firm_problem(seed)
        faults[seed] = firm_oracle.fault(problem, fp.solve(problem, engine, iterations=3000, threads=1))
    assert {seed: fault for seed, fault in faults.items() if fault} == {}
