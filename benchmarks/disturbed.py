"""A generated company's day as it stands at 11:20, for timing replans and suggestions."""

import random
from typing import Any, NamedTuple

import fieldplan as fp
from instances.generators.company import company

NOW = 680
CALLS = 20


class Morning(NamedTuple):
    problem: fp.Problem
    """With the facts so far, the promises, the new jobs, and without those that were cancelled."""
    plan: fp.Plan
    """As it was made before the day began."""
    off_duty: list[str]
    calls: tuple[fp.Job, ...]
    """Jobs that are in neither."""


def morning(jobs: int, seconds: float, **kind: Any) -> Morning:
    """A fifth of the jobs overran, and a fifth of the rest are promised. A few are new or cancelled."""
    draw, whole = random.Random(0), company(jobs + CALLS, **kind)
    linked = {name for link in whole.links for name in (link.first, link.second)}
    late = draw.sample([job for job in whole.jobs if job.id not in linked], CALLS + jobs // 50)
    unknown = {job.id for job in late}
    known = {job.id: job for job in whole.jobs if job.id not in unknown}
    plan = fp.solve(whole.replace(jobs=list(known.values())), time_limit=seconds, threads=1)
    for route in plan.routes:
        delay = 0.0
        for stop in (stop for stop in route.stops if stop.job):
            name, start = str(stop.job), stop.start + delay
            if start <= NOW:
                delay += draw.choice([0, 0, 0, 0, draw.randint(5, 40)])
                end = stop.end + delay
                actual = fp.Actual(worker=route.worker, start=start, end=end if end <= NOW else None)
                known[name] = known[name].replace(actual=actual)
            elif draw.random() < 0.2:
                opens = 60 * (stop.start // 60)
                known[name] = known[name].replace(promised=fp.Promise(window=(opens, opens + 120)))
            elif name not in linked and draw.random() < 0.02:
                del known[name]
    sick = [route.worker for route in draw.sample(plan.routes, max(1, len(plan.routes) // 100))]
    return Morning(whole.replace(jobs=[*known.values(), *late[CALLS:]]), plan, sick, tuple(late[:CALLS]))
