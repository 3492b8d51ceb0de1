"""A day that uses the firms' rules, with a plan made by hand."""

import fieldplan as fp
from fieldmodel.plan import Route, Stop, Unassigned
from fieldplan.plans.checking import costed_plan


def route(worker, *stops):
    """Each stop is a kind or a job's id, then a place, a start and an end."""
    kinds = ("start", "break", "night", "end")
    named = [{"kind": what} if what in kinds else {"kind": "job", "job": what} for what, *_ in stops]
    timed = [{"place": place, "start": start, "end": end} for _, place, start, end in stops]
    return Route(worker=worker, stops=[Stop(**a, **b) for a, b in zip(named, timed, strict=True)])


def by_hand(problem, *routes):
    served = {job for each in routes for job in each.jobs}
    left_out = [Unassigned(job=job.id, reason="No room.") for job in problem.jobs if job.id not in served]
    plan, verdict = costed_plan(problem, list(routes), left_out)
    assert verdict.ok, str(verdict)
    return plan


def firm_day(**changes):
    """The van is absent in mid-drive, 40 min late for j2, and 20 min over. The bike takes 4 min a km."""
    van = {"shifts": [[480, 720]], "absences": [[550, 610]], "overtime": 60, "overtime_cost_per_hour": 30}
    parts = {
        "places": [{"id": f"p{km}", "x": km, "y": 0} for km in (0, 10, 30, 50)],
        "travel": {"profiles": {"bike": {"speed_kmh": 15}}},
        "workers": [
            {"id": "van", "start": "p0", **van},
            {"id": "bike", "start": "p0", "shifts": [[480, 720]], "profile": "bike", "absences": [[0, 540]]},
            {"id": "away", "start": "p0", "shifts": [[480, 720]], "absences": [[0, 1440]]},
        ],
        "jobs": [
            {"id": "j1", "place": "p30", "duration": 20, "setup": 10, "due": 520},
            {"id": "j2", "place": "p50", "duration": 70, "due": 580, "late_cost_per_hour": 60},
            {"id": "j3", "place": "p10", "duration": 30, "preferred_workers": ["van"], "preference_cost": 7},
            {"id": "minor", "place": "p10", "duration": 15, "priority": -1},
            {"id": "urgent", "place": "p10", "duration": 15, "priority": 2, "due": 600},
        ],
        "balance": {"by": "minutes", "cost": 6},
    }
    van_stops = ("j1", "p30", 510, 540), ("j2", "p50", 620, 690), ("end", "p0", 740, 740)
    return by_hand(
        fp.Problem(**parts | changes),
        route("van", ("start", "p0", 480, 480), *van_stops),
        route("bike", ("start", "p0", 540, 540), ("j3", "p10", 580, 610), ("end", "p0", 650, 650)),
    )


def tour():
    """An absence spans the night, and overtime begins on the first evening."""
    worker = {"shifts": [[480, 990]], "overtime": 1440, "absences": [[1000, 1950]], "night_cost": 80}
    problem = fp.Problem(
        places=[{"id": "home", "x": 0, "y": 0}, {"id": "far", "x": 60, "y": 0}],
        periods=[[480, 1020], [1920, 2460]],
        workers=[{"id": "w", "start": "home", **worker}],
        jobs=[{"id": "j", "place": "far", "duration": 120}],
    )
    stops = ("j", "far", 860, 980), ("night", None, 1020, 1920), ("end", "home", 1990, 1990)
    return by_hand(problem, route("w", ("start", "home", 800, 800), *stops))
