"""How large a problem's costs are, judged from a plan. Temperatures and prices follow from it."""

from dataclasses import dataclass

import numpy as np

from metaheuristics.search import tuning
from metaheuristics.search.chain import Chain


@dataclass(frozen=True)
class Scale:
    leg: float
    """The mean cost of driving from one job to the next."""
    minute: float
    """The mean cost of a minute of that driving."""
    job: float
    """All that a job costs on average, fixed costs and work included."""
    route: float
    """The mean number of jobs on a route."""
    prize: float
    """The typical cost of an all-or-nothing choice: outsourcing a job, or using a vehicle."""
    price: float
    """The part of that which comes from outsourcing. It is 0 if the plan serves every job."""
    driving_penalty: float
    """A price per minute driven, where driving is free."""
    dominating: float
    """A penalty above anything that serving one more job could cost."""
    time_matters: bool
    is_intricate: bool

    @property
    def prizes_dominate(self) -> bool:
        return self.prize > tuning.DOMINANT_PRIZE_LEGS * self.leg

    @property
    def only_prizes_count(self) -> bool:
        """Driving is free, and there are more jobs than the workers have time for."""
        return bool(self.driving_penalty and self.price)

    @property
    def cooling_ratio(self) -> float:
        return tuning.PRIZES_COOLING_RATIO if self.only_prizes_count else tuning.COOLING_RATIO

    @property
    def final_temperature(self) -> float:
        return self.leg / tuning.FINAL_DIVISOR

    def start_temperature(self, iterations: float, jobs: int, reheat: bool) -> float:
        """A cycle starts the hotter, the more iterations it has for each job.

        Only a `reheat` cycle starts as hot as a dominant prize, which leaves it little time to shorten legs.
        """
        prize = self.prize if reheat or not self.prizes_dominate else tuning.CAPPED_PRIZE_LEGS * self.leg
        length = (iterations / jobs / tuning.USUAL_ITERATIONS_PER_JOB) ** tuning.LENGTH_EXPONENT
        length = float(np.clip(length, *tuning.LENGTH_FACTOR_RANGE))
        # Time windows make a plan harder to reshape, and so do long routes.
        legs, long = tuning.START_WITH_WINDOWS if self.time_matters else tuning.START_WITHOUT_WINDOWS
        legs *= min(tuning.LONG_ROUTE_CAP, max(1, self.route / long)) ** tuning.LONG_ROUTE_EXPONENT
        legs *= tuning.INTRICATE_HEAT if self.is_intricate else 1
        tiny = self.job * min(tuning.TINY_CAP, (tuning.TINY_JOBS / jobs) ** tuning.TINY_EXPONENT)
        return length * legs * self.leg + tuning.PRIZE_WEIGHT * min(1.0, length) * prize + tiny


def _legs(chain: Chain) -> tuple[float, float]:
    """The mean cost and minutes of the legs between jobs, or of all legs where those are few."""
    sizes = chain.routes.totals["size"].astype(int)[:, None]
    visits = chain.routes.visits[:, : sizes.max() + 1]
    positions = np.arange(visits.shape[1])
    chosen = (positions > 0) & (positions < sizes)
    if chosen.sum() < sizes.sum() / 2 or not visits["minutes"][chosen].any():
        chosen = (positions <= sizes) & (sizes > 0)
    costs = visits["leg_cost"] + visits["minutes"] * chain.arrays.vehicles["per_paid_minute"][:, None]
    count = max(1, int(chosen.sum()))
    return float(costs[chosen].sum()) / count, float(visits["minutes"][chosen].sum()) / count


def measure_scale(chain: Chain) -> Scale:
    jobs, vehicles, totals = chain.arrays.jobs, chain.arrays.vehicles, chain.routes.totals
    used, served = totals["size"] > 0, max(1, int(totals["size"].sum()))
    job = float(totals["cost"].sum() + chain.control["coupling"]) / served
    prices = jobs["price"][~jobs["must"]]
    leg, minutes = _legs(chain)
    free = leg <= 0
    if free:
        # Free driving still takes time that could serve another job.
        leg = tuning.FREE_LEG_SHARE * (job + (float(np.median(prices)) if len(prices) else 0.0)) or 1.0
    absent = jobs[chain.state.absent[: chain.control["absent"]]]
    outsourced = absent["price"][~absent["must"]]
    weight = min(1, tuning.OUTSOURCED_WEIGHT * len(outsourced) / served)
    prize = float(np.median(outsourced)) * weight if len(outsourced) else 0.0
    standing = vehicles["fixed"] + vehicles["per_crew"]
    rates = vehicles["per_paid_minute"] + vehicles["per_drive_minute"] + vehicles["per_km"]
    everything = job * served + prices.sum() + jobs["move_cost"].sum() + standing.max()
    everything += tuning.DOMINATING_MINUTES * rates.max()
    if firm := chain.arrays.firm:
        per_minute = (
            jobs["per_late_minute"].sum() + firm.per_worst_minute + vehicles["per_overtime_minute"].max()
        )
        everything += tuning.DOMINATING_MINUTES * per_minute + jobs["preference"].sum()
        everything += firm.per_excess * jobs["weight"].sum() + vehicles["per_night"].max() * len(firm.offsets)
    return Scale(
        leg=leg,
        minute=leg / (minutes or 1),
        job=max(leg, job),
        route=served / max(1, int(used.sum())),
        prize=prize + tuning.FIXED_COST_WEIGHT * float(standing[used].sum()) / max(1, int(used.sum())),
        price=prize,
        driving_penalty=leg / minutes if free and minutes else 0.0,
        dominating=tuning.DOMINATING_FACTOR * float(everything + leg),
        time_matters=chain.routes.time_matters,
        is_intricate=chain.is_intricate,
    )
