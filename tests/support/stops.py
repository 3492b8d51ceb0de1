"""Routes typed by hand, and what the checker finds in them."""

from fieldmodel.checker import check
from fieldmodel.plan import Plan, Route, Stop


def route(*stops, worker="w1", **rest):
    """Each stop is (kind or job id, start, end) and perhaps a place."""
    made = []
    for name, start, end, *place in stops:
        kind = name if name in ("start", "break", "night", "end") else "job"
        own = {"job": name if kind == "job" else None, "place": place[0] if place else None}
        made.append(Stop(kind=kind, start=start, end=end, **own))
    return Route(worker=worker, stops=made, **rest)


def there_and_back(leaves=0, name="a", **rest):
    stops = ("start", leaves, leaves), (name, leaves + 20, leaves + 50), ("end", leaves + 70, leaves + 70)
    return route(*stops, **rest)


def faults(problem, *routes, **plan):
    return [
        (v.rule, v.size and round(v.size, 3)) for v in check(problem, Plan(routes=routes, **plan)).violations
    ]
