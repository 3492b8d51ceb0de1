"""The prices that steer a chain: on lateness and overload, and on must-serve jobs left out."""

from dataclasses import dataclass

import numpy as np

from metaheuristics.search.chain import Chain

STRAINED_SHARE = 0.1
"""Of the routes, late or overloaded as a lenient cycle begins. It falls to none as the cycle cools."""
PRICE_STEP = 1.05
FIRM_FROM = 0.75
"""The part of a cycle after which no saving makes up for a must-serve job."""


@dataclass(frozen=True)
class Scale:
    """How large a problem's costs are, judged from a plan."""

    leg: float
    minute: float
    job: float
    """All that a job costs on average, fixed costs and work included."""
    stake: float
    """What the typical all-or-nothing choice puts at stake: outsourcing a job, or using a vehicle."""
    guide: float
    dominating: float
    """More than serving one more job could ever cost."""


def measure_scale(chain: Chain) -> Scale:
    net, totals = chain.net, chain.routes.totals
    used = totals["size"] > 0
    served = max(1, int(totals["size"].sum()))
    legs, minutes = served + int(used.sum()), float(totals["minutes"].sum())
    prices = net.jobs["price"][~net.jobs["must"]]
    absent = net.jobs[chain.state.absent[: chain.control["absent"]]]
    outsourced = absent["price"][~absent["must"]]
    stake = np.median(outsourced) * min(1, 10 * len(outsourced) / served) if len(outsourced) else 0.0
    standing = (net.vehicles["fixed"] + net.vehicles["per_crew"])[used]
    job = float(totals["cost"].sum()) / served
    leg = float(totals["driving"].sum() + totals["minutes"] @ net.vehicles["per_paid_minute"]) / legs
    guide = 0.0
    if leg <= 0:
        # Free driving still takes time that could serve another job.
        leg = 0.04 * (job + (float(np.median(prices)) if len(prices) else 0.0)) or 1.0
        guide = leg * legs / minutes if minutes else 0.0
    rates = net.vehicles["per_paid_minute"] + net.vehicles["per_drive_minute"] + net.vehicles["per_km"]
    dearest = net.vehicles["fixed"].max() + net.vehicles["per_crew"].max() + 1e4 * rates.max()
    return Scale(
        leg=leg,
        minute=leg * legs / minutes if minutes else leg,
        job=max(leg, job),
        stake=float(stake) + (0.3 * float(standing.sum()) / served),
        guide=guide,
        dominating=100 * float(job * served + prices.sum() + net.jobs["move_cost"].sum() + dearest + leg),
    )


class Steering:
    """Adjusts one chain's prices along one cycle."""

    def __init__(self, chain: Chain, scale: Scale, lenient: bool, penalty: float) -> None:
        self.chain, self.scale, self.lenient, self.firm = chain, scale, lenient, False
        self.prices = chain.routes.steering[0]
        self.prices["guide"], self.prices["lenient"] = scale.guide, lenient
        self.routes = np.count_nonzero(chain.routes.totals["size"])
        self.strains = {"per_late_minute": chain.routes.totals["late"]}
        self.prices["per_late_minute"] = scale.minute
        # The other kinds of load and the seats are never relaxed, and the first kind is tested with them.
        self.prices["per_overload"] = 1e100
        if not chain.routes.extras:
            self.prices["per_overload"] = scale.leg / (chain.net.jobs["load"].mean() or 1)
            self.strains["per_overload"] = chain.routes.totals["overload"]
        self.first_prices = {name: float(self.prices[name]) for name in self.strains}
        chain.charge_for_missing(scale.dominating if lenient else penalty, scale.dominating)

    def adjust(self, progress: float) -> None:
        if progress >= FIRM_FROM and not self.firm:
            self.firm = True
            self.chain.charge_for_missing(self.scale.dominating, self.scale.dominating)
        if self.lenient:
            wanted = STRAINED_SHARE * self.routes * max(0.0, 1 - progress / FIRM_FROM)
            for name, strain in self.strains.items():
                step = PRICE_STEP if np.count_nonzero(strain) > wanted + 0.5 else 1 / PRICE_STEP
                first = self.first_prices[name]
                self.prices[name] = min(1e6 * first, max(0.01 * first, self.prices[name] * step))
