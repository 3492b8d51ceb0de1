"""Moving a job by hand: what it costs, which rule it breaks, and what stays as it is."""

import itertools
import random

import pytest

import fieldplan as fp
from fieldmodel.errors import silently
from fieldplan.dispatch.editing.moving import Mover
from fieldplan.dispatch.replanning.changes import appointments
from fieldplan.plans.checking import recosted
from fieldplan.plans.retiming import retimed

COMPANIES = {
    "plain": {"rules": "plain"},
    "a day's rules": {},
    "the firms' rules": {"rules": "firm"},
    "days": {"rules": "firm", "days": 3},
    "links": {"linked": 0.3},
}
ONLY_BY_BAD_TIMING = {
    "order",
    "travel",
    "duration",
    "stops",
    "place",
    "night",
    "periods",
    "duplicate",
    "forgotten",
    "crew",
}


def solved(problem):
    return fp.solve(problem, "search", iterations=500, threads=1)


def line(jobs, a=None, b=None, **more):
    """Two workers, of whom the first is cheaper. The jobs lie ten minutes apart."""
    places = [{"id": f"p{number}", "x": 10 * number, "y": 0} for number in range(len(jobs) + 1)]
    jobs = [{"id": f"j{n}", "place": f"p{n}", "duration": 30} | job for n, job in enumerate(jobs, 1)]
    usual = {"start": "p0", "shifts": [[480, 1020]]}
    workers = [usual | {"id": "a"} | (a or {}), usual | {"id": "b", "fixed_cost": 100} | (b or {})]
    problem = fp.Problem(places=places, jobs=jobs, workers=workers, **more)
    return problem, solved(problem)


@pytest.mark.parametrize("now", [None, 630])
@pytest.mark.parametrize("options", COMPANIES.values(), ids=COMPANIES)
def test_any_move_is_sound_or_names_a_real_rule(options, now):
    problem = fp.generate("company", jobs=40, seed=3, **options)
    plan, rng, made = solved(problem), random.Random(0), 0
    mover = Mover(problem, plan, now)
    for _ in range(150):
        job, worker = rng.choice(list(mover.rows)), rng.choice([None, *(own.id for own in problem.workers)])
        time = rng.choice(
            [None, rng.randrange(now or 400, 1100, 5) + 1440 * rng.randrange(options.get("days", 1))]
        )
        try:
            move = mover.move(job, worker, time)
        except fp.InputError as error:
            assert "no working time left" in str(error)
            continue
        before, after = appointments(mover.plan), appointments(move.plan)
        assert after.get(job, [None])[0] == worker
        assert not {fault.rule for fault in move.verdict.violations} & ONLY_BY_BAD_TIMING, (job, worker, time)
        assert all(after[own] == was for own, was in before.items() if was[1] <= (now or 0))
        if not problem.links:
            assert before.keys() - {job} == after.keys() - {job}
            touched = {worker, before.get(job, [None])[0]}
            assert all(after[own] == was for own, was in before.items() if was[0] not in touched)
        if move.verdict.ok:
            verdict = fp.check(problem, move.plan)
            assert verdict.ok and verdict.cost == pytest.approx(mover.plan.cost + move.extra_cost)
            with silently():
                mover, made = Mover(problem, move.plan, now), made + (worker is not None)
    assert made >= 3


def test_with_no_time_a_job_gets_the_workers_cheapest_turn():
    problem = fp.generate("company", jobs=20, workers=4, seed=1)
    mover, compared = Mover(problem, plan := solved(problem)), 0
    for job, route in itertools.product(appointments(plan), plan.routes):
        others, costs = [own for own in route.jobs if own != job], []
        for turn in range(len(others) + 1):
            orders = {own.worker: [name for name in own.jobs if name != job] for own in plan.routes}
            orders[route.worker] = [*others[:turn], job, *others[turn:]]
            routes = [
                fp.Route(
                    worker=worker, stops=[fp.Stop(kind="job", job=name, start=0, end=0) for name in order]
                )
                for worker, order in orders.items()
                if order
            ]
            routes = retimed(problem, routes, range(len(routes)))
            trial = recosted(problem, fp.Plan(routes=routes, unassigned=plan.unassigned))
            costs += [trial.cost] * fp.check(problem, trial).ok
        move = mover.move(job, route.worker)
        assert move.verdict.ok == bool(costs)
        if costs:
            assert move.plan.cost == pytest.approx(min(costs))
            compared += 1
    assert compared > 20


@pytest.mark.parametrize(
    ("job", "b", "time", "rule"),
    [
        ({"skills": ["gas"]}, {}, None, "skills"),
        ({"load": 2}, {"capacity": 1}, None, "capacity"),
        ({"windows": [[540, 600]]}, {}, 700, "windows"),
        ({"windows": [[540, 600]]}, {}, 500, "windows"),
        ({"windows": [[540, 600]]}, {"shifts": [[720, 1020]]}, None, "windows"),
        ({}, {}, 1010, "shifts"),
        ({}, {"max_duration": 40}, None, "max_duration"),
        ({}, {"max_km": 5}, 600, "max_km"),
    ],
)
def test_the_one_rule_that_a_move_breaks(job, b, time, rule):
    move = Mover(*line([job, {}], {"skills": ["gas"]}, b)).move("j1", "b", time)
    assert [fault.rule for fault in move.verdict.violations] == [rule]


def test_a_job_that_is_pushed_out_of_its_window_is_named():
    problem, plan = line([{"duration": 120}, {"windows": [[600, 610]]}])
    [fault] = Mover(problem, plan).move("j1", "a", 570).verdict.violations
    assert (fault.rule, fault.job) == ("windows", "j2")


def test_a_job_that_is_dropped_on_another_waits_for_it():
    problem, plan = line([{"duration": 120, "windows": [[540, 540]]}, {}])
    assert appointments(Mover(problem, plan).move("j2", "a", 570).plan)["j2"] == ("a", 670)


def test_a_promise_may_be_broken_knowingly():
    move = Mover(*line([{"promised": {"worker": "a", "window": [540, 600]}}])).move("j1", "b", 700)
    assert move.verdict.ok and [own.job for own in move.verdict.broken_promises] == ["j1"]


def test_a_load_goes_with_both_its_ends():
    problem, plan = line([{}, {}, {}], links=[{"first": "j3", "second": "j1", "load": 1}])
    move = Mover(problem, plan).move("j1", "b")
    assert move.verdict.ok and [route.jobs for route in move.plan.routes] == [["j2"], ["j3", "j1"]]


def test_a_partner_follows_in_time():
    link = {"first": "j1", "second": "j2", "gap": [0, 0], "from": "start", "worker": "different"}
    problem, plan = line([{}, {}], links=[link])
    move = Mover(problem, plan).move("j1", appointments(plan)["j1"][0], 720)
    assert move.verdict.ok and {start for _, start in appointments(move.plan).values()} == {720}


def test_the_copies_of_a_worker_are_told_apart():
    problem, plan = line([{}, {}], {"count": 3, "fixed_cost": 1})
    assert len(Mover(problem, plan).move("j1", "a", copy=1).plan.routes) == 1
    assert len(Mover(problem, plan).move("j1", "a", copy=2).plan.routes) == 2


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (("j1", "b"), "has begun"),
        (("j2", "b", 500), "has passed"),
        (("j9", "b"), "no job"),
        (("j2", "c"), "no worker"),
    ],
)
def test_what_cannot_be_tried_is_refused(move, words):
    problem, plan = line([{"windows": [[500, 500]]}, {"windows": [[800, 900]]}])
    with pytest.raises(fp.InputError, match=words):
        Mover(problem, plan, "08:40").move(*move)


def test_links_that_could_be_kept_are_not_named_beside_the_real_fault():
    link = {"first": "j2", "second": "j3", "gap": [0, 0], "from": "start", "worker": "different"}
    wage = {"cost_per_hour": 30}
    jobs = [
        {"skills": ["gas"], "windows": [[600, 700]]},
        {"windows": [[720, 900]]},
        {"windows": [[500, 900]]},
    ]
    problem, plan = line(jobs, wage | {"skills": ["gas"]}, wage, links=[link])
    assert [fault.rule for fault in Mover(problem, plan).move("j1", "b").verdict.violations] == ["skills"]


@pytest.mark.parametrize(
    ("needs", "job", "left"), [("both", "j2", []), ("first", "j1", []), ("first", "j2", ["j1"])]
)
def test_a_job_that_is_left_out_takes_along_those_that_need_it(needs, job, left):
    move = Mover(*line([{}, {}], links=[{"first": "j1", "second": "j2", "needs": needs}])).move(job, None)
    assert move.verdict.ok and list(appointments(move.plan)) == left
