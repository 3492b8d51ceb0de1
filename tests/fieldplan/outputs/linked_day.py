"""A day with links and pickups, and a plan made by hand."""

import fieldplan as fp
from tests.fieldplan.outputs.firm_day import by_hand, route

TOGETHER = {"from": "start", "gap": [0, 0], "worker": "different"}


def linked_day(**changes):
    """Three lift at once. The van then carries a shipment and pours, after which one of the crew tiles."""
    hours = {"start": "p0", "shifts": [[480, 1020]]}
    jobs = {"lift": 10, "lift#2": 10, "lift#3": 10, "collect": 20, "pour": 30, "deliver": 40, "tile": 30}
    loads = {"pour": {"load": {"kg": 50}, "pickup": {"kg": 5}}}
    parts = {
        "start_date": "2027-03-01",
        "places": [{"id": f"p{km}", "x": km, "y": 0} for km in (0, 10, 20, 30, 40)],
        "workers": [
            {"id": "van", **hours, "capacity": {"kg": 100}, "details": {"Name": "North team"}},
            {"id": "crew", **hours, "count": 2},
        ],
        "jobs": [
            {"id": name, "place": f"p{km}", "duration": 30, **loads.get(name, {})}
            for name, km in jobs.items()
        ],
        "links": [
            {"first": "lift", "second": "lift#2", **TOGETHER},
            {"first": "lift", "second": "lift#3", **TOGETHER},
            {"first": "collect", "second": "deliver", "load": {"kg": 20, "crates": 2}},
            {"first": "pour", "second": "tile", "gap": [60, None], "needs": "first"},
            {"first": "lift#2", "second": "tile", "gap": False, "worker": "same"},
        ],
    }
    start, lift = ("start", "p0", 480, 480), ("p10", 490, 520)
    carried = ("collect", "p20", 530, 560), ("pour", "p30", 570, 600), ("deliver", "p40", 610, 640)
    return by_hand(
        fp.Problem(**parts | changes),
        route("van", start, ("lift", *lift), *carried, ("end", "p0", 680, 680)),
        route("crew", start, ("lift#2", *lift), ("tile", "p30", 660, 690), ("end", "p0", 720, 720)),
        route("crew", start, ("lift#3", *lift), ("end", "p0", 530, 530)),
    )
