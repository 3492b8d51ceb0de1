"""Facts of any kind, sensible or not, on tiny problems with every rule."""

import random
import warnings

import pytest

import fieldplan as fp
from tests.support.random_insertion import RandomInsertion
from tests.support.tiny import tiny_data
from tests.support.tiny_firm import tiny_firm_data
from tests.support.tiny_linked import tiny_linked_data


def told(draw, data, plan, now):
    """The data with more facts and promises, most of them near the plan."""
    visits = {stop.job: (route.worker, stop) for route in plan.routes for stop in route.stops if stop.job}
    workers, jobs = [worker["id"] for worker in data["workers"]], []
    for job in data["jobs"]:
        worker, stop = visits.get(job["id"], (draw.choice(workers), None))
        worker = draw.choice([worker] * 5 + workers)
        start = max(0, (stop.start if stop else now - 30) + draw.choice([0, 0, 0, 0.4, -7, 12, -60, 90]))
        if "actual" not in job and draw.random() < (0.6 if start <= now else 0.04):
            end = start + (stop.end - stop.start if stop else 10) + draw.choice([0, 0, 0, 5, 50, 400])
            job = job | {"actual": {"worker": worker, "start": start, "end": draw.choice([end, end, None])}}
        elif draw.random() < 0.25:
            window = draw.choice([None, [start, start], [start, start + 60]])
            job = job | {"promised": {"worker": draw.choice([None, worker]), "window": window}}
        jobs.append(job)
    return data | {"jobs": jobs}


def replan_twice(make, seed, engine):
    draw, data, settings = random.Random(seed), make(seed), {"iterations": 100, "threads": 1, "seed": seed}
    plan, now = fp.solve(fp.Problem(**data), engine, **settings), 0
    for _ in range(2):
        moments = [
            minute for route in plan.routes for stop in route.stops for minute in (stop.start, stop.end)
        ]
        now = max(now, draw.choice(moments or [100]) + draw.choice([-15, 0, 0, 5, 40, 200]))
        problem = fp.Problem(**(data := told(draw, data, plan, now)))
        if not any(job.actual for job in problem.jobs):
            continue
        off_duty, ask = [draw.choice(problem.workers).id], {"start": plan, "now": now}
        more = [{}, {}, {"off_duty": off_duty}, {"recall": True}, {"not_done": True}, {"pin_time": True}]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fp.InputWarning)
            terms = draw.choice([{}, {"now": now}, {"start": plan}, *(ask | own for own in more)])
            plan = fp.solve(problem, engine, **settings, **terms)
        assert fp.check(problem, plan).ok
        visits = {stop.job: (route.worker, stop) for route in plan.routes for stop in route.stops}
        for job in problem.jobs:
            if job.actual:
                worker, stop = visits[job.id]
                assert (worker, stop.start) == (job.actual.worker, job.actual.start)
                assert job.actual.end in (None, stop.end)


KINDS = [
    pytest.param(lambda seed: tiny_data(seed, jobs=7), RandomInsertion(), id="plain"),
    pytest.param(lambda seed: tiny_firm_data(seed, jobs=6), RandomInsertion(), id="firm"),
    pytest.param(tiny_linked_data, "search", id="linked"),
]


@pytest.mark.parametrize(("make", "engine"), KINDS)
def test_facts_are_never_refused_or_altered(make, engine):
    for seed in range(100):
        replan_twice(make, seed, engine)
