"""Problems along a straight road, where place "20" is 20 km and 20 minutes from place "0"."""

from fieldmodel.problem import Problem


def on_a_line(jobs, workers=({},), places=(), **rest):
    """Jobs are named a, b, c... and workers w1, w2..., who start at "0" unless they say otherwise."""
    jobs = [{"id": "abcdefghij"[row] if row < 10 else f"job-{row}", **job} for row, job in enumerate(jobs)]
    workers = [{"id": f"w{row + 1}", "start": "0", **worker} for row, worker in enumerate(workers)]
    ends = (worker.get(key) for worker in workers for key in ("start", "end"))
    names = {"0", *places, *(job["place"] for job in jobs), *filter(None, ends)}
    points = [{"id": name, "x": float(name), "y": 0} for name in sorted(names, key=float)]
    return Problem(places=points, workers=workers, jobs=jobs, **rest)


def job(km, duration=0, at=None, **rest):
    """`at` is a window, or the one minute at which the job may start."""
    windows = None if at is None else [at if isinstance(at, tuple) else (at, at)]
    return {"place": str(km), "duration": duration, "windows": windows, **rest}


def served_by(plan):
    return {name: route.worker for route in plan.routes for name in route.jobs}


def starts(plan):
    return {stop.job: stop.start for route in plan.routes for stop in route.stops if stop.kind == "job"}


def link(first="a", second="b", **rest):
    return {"first": first, "second": second, **rest}
