"""Arrays in which a route's cost is a plain measure of it, such as its kilometres."""

from fieldmodel.arrays import Arrays

PRICES = (
    "fixed", "per_paid_minute", "per_drive_minute", "per_km", "per_crew", "per_overtime_minute", "per_night",
    "per_minute_above",
)  # fmt: skip


def measuring(arrays: Arrays, price: str | None) -> Arrays:
    """A copy in which this one of the vehicles' `PRICES` is 1, and nothing else costs anything."""
    assert arrays.firm
    jobs, fleet = arrays.jobs.copy(), arrays.vehicles.copy()
    jobs["move_cost"] = jobs["per_late_minute"] = jobs["preference"] = 0
    for name in PRICES:
        fleet[name] = name == price
    fleet["timed"] |= price == "per_paid_minute"
    firm = arrays.firm._replace(per_excess=0.0, per_worst_minute=0.0, has_lateness=False)
    return arrays._replace(jobs=jobs, vehicles=fleet, firm=firm)
