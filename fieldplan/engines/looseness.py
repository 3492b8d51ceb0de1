"""Why a bound may lie far below a plan that is good."""

from fieldmodel.arrays import Arrays
from fieldmodel.arrays.clock import NEVER
from fieldplan.wording import listing

WIDE_GAP = 0.05
OPENING = "The gap probably says more about the bound than about the plan"


def why_loose(arrays: Arrays, gap: float | None, is_rough: bool) -> str | None:
    """A sentence for the user, or None if the gap is narrow or nothing is known against the bound."""
    if gap is None or gap <= WIDE_GAP:
        return None
    if rules := relaxed_rules(arrays):
        return f"{OPENING}: the bound takes little or no account of {listing(rules, most=len(rules))}."
    return (
        f"{OPENING}: this run had no time for a close bound on a problem of this size." if is_rough else None
    )


def relaxed_rules(arrays: Arrays) -> list[str]:
    """Those of the problem that every bound leaves out, and that can be worth a large share of the cost."""
    fleet, firm, links = arrays.vehicles, arrays.firm, arrays.links
    found = {
        "links": links and len(links.rows),
        "pickups": links and links.has_cargo and links.pickups.any(),
        "nights at places": arrays.nights_at_places,
        "night costs": firm and fleet["per_night"].any(),
        "fair shares": firm and firm.per_excess,
        "the worst lateness": firm and firm.per_worst_minute,
        "caps on total hours": firm and (fleet["max_total"] < NEVER).any(),
        "caps on distance": firm and (fleet["max_km"] < NEVER).any(),
        "caps on driving": firm and (fleet["max_driving"] < NEVER).any(),
    }
    return [rule for rule, present in found.items() if present]
