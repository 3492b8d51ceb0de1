"""Seeded problems that mix the firms' rules with each other and with all the rest, for `firm_oracle`.

Every time is a whole number of steps, so limits are often met exactly. Some seeds have a ragged step,
which shows up faulty rounding.
"""

import functools
import random

from fieldmodel.problem import Problem
from tests.support.tiny import SKILLS, Draw

KEYS = {
    "priority": ["priority"],
    "due": ["late_cost_per_hour"],
    "worst_late_cost_per_hour": ["worst_late_cost_per_hour"],
    "finish_in_window": ["finish_in_window"],
    "setup": ["setup", "setups"],
    "durations": ["durations"],
    "preferred_workers": ["preferred_workers", "preference_cost"],
    "max_km": ["max_km"],
    "max_driving": ["max_driving"],
    "max_jobs": ["max_jobs"],
    "overtime": ["overtime", "overtime_cost_per_hour"],
    "max_total_duration": ["max_total_duration"],
    "absences": ["absences"],
    "profile": ["profile", "profiles"],
    "night_cost": ["night_cost"],
    "balance": ["balance"],
}
"""By rule, the keys without which a problem does not use it."""
DAWN, DAY = 6, 144
FLEETS = [
    [(1, 1)], [(1, 1)], [(1, 1)], [(2, 1)], [(2, 1)], [(3, 1)], [(1, 2)], [(1, 1), (1, 1)],
    [(1, 1), (1, 1)], [(1, 1), (1, 1)],
    [(2, 1), (1, 1)], [(2, 1), (1, 1)], [(1, 2), (1, 1)], [(1, 1), (1, 1), (1, 1)], [(2, 2)],
]  # fmt: skip
"""The number of shifts and the `count` of each worker."""


@functools.cache
def tiny_firm_problem(seed, rules=None):
    """3 to 5 jobs and 1 to 4 routes. With `rules`, a tuple or frozenset, no others of the firms' rules."""
    return Problem.model_validate(tiny_firm_data(seed, rules))


def tiny_firm_data(seed, rules=None, jobs=None):
    """The same problem as JSON-like data, for a test to alter, or a like one with more jobs."""
    draw = FirmDraw(seed)
    fleet = draw.choice(FLEETS)
    staff = [draw.firm_worker(f"w{row}", *kind) for row, kind in enumerate(fleet)]
    data = {
        "name": f"tiny-firm-{seed}",
        "places": [{"id": name, "x": draw.steps(0, 6), "y": 0} for name in draw.places],
        "travel": draw.way() | {"profiles": {"bike": draw.way(), "lorry": draw.way()}},
        "periods": [draw.span(*day) for day in draw.days] if draw.has_periods else None,
        "overnight": draw.choice(["anywhere", "places"]),
        "workers": staff,
        "jobs": [draw.firm_job(f"j{row}", staff) for row in range(jobs or draw.choice([3, 4, 4, 5, 5]))],
        "worst_late_cost_per_hour": draw.choice([15, 60, 200]),
        "balance": {"by": draw.choice(["minutes", "jobs"]), "cost": draw.choice([10, 45, 130.5])},
    }
    unused = [
        key
        for rule in KEYS
        if rule not in draw.rules or rule not in (KEYS if rules is None else rules)
        for key in KEYS[rule]
    ]
    for part in (data, data["travel"], *data["workers"], *data["jobs"]):
        for key in unused:
            part.pop(key, None)
    return data


class FirmDraw(Draw):
    """Arguments and `days` are in steps, and what is returned is in minutes."""

    def __init__(self, seed):
        super().__init__(f"firm-{seed}")
        self.aside = random.Random(f"setups-{seed}")  # a stream of its own, which shifts no other draw
        self.step = self.choice([10, 10, 10, 7.5, 9.73])
        share = self.choice([0.25, 0.5, 0.5, 0.75, 1])
        self.rules = [rule for rule in KEYS if self.chance(share)] or [self.choice(list(KEYS))]
        self.places = [f"p{row}" for row in range(self.randint(3, 5))]
        self.optional = self.choice([0, 0.3, 0.6, 0.8])
        self.named_loads = self.chance(0.4)
        self.has_periods = self.chance(0.5)
        self.days, start = [], DAWN
        count = self.choice([1, 2, 2, 2, 2, 3, 3, 3] if self.has_periods else [1, 1, 1, 2])
        for day in range(1, count + 1):
            end = start + self.choice([[28, 34, 42], [14, 18, 24], [10, 13, 16]][count - 1])
            self.days.append((start, end))
            start = self.choice([end, end + 3, DAWN + DAY * day] if self.has_periods else [end + 6])

    def time(self, steps):
        return None if steps is None else round(steps * self.step, 3)

    def steps(self, low, high):
        return self.time(self.randint(low, high))

    def span(self, first, last):
        return [self.time(first), self.time(last)]

    def way(self):
        """One way to travel: along the line of the places, or by one matrix or two."""
        kind = self.choice(["line", "minutes", "km", "both", "both"])
        way = {"speed_kmh": self.choice([None, 45, 75] if kind == "minutes" else [None, None, None, 30])}
        if kind in ("minutes", "both"):
            way["minutes"] = self.table(lambda: self.steps(7, 14) if self.chance(0.12) else self.steps(1, 4))
        if kind == "km":
            way["km"] = self.table(lambda: self.steps(1, 4))
        if kind == "both":
            way["km"] = self.table(lambda: round(self.uniform(3, 50), self.choice([0, 2])))
        return way

    def table(self, leg):
        return [[0 if a == b else self.maybe(0.95, leg()) for b in self.places] for a in self.places]

    def firm_shifts(self, count):
        first, last = self.days[0][0], self.days[-1][1]
        if count == 1:
            shortened = first + self.randint(-2, 4), last - self.randint(0, 9 if len(self.days) == 1 else 5)
            return self.choice([None, [self.span(first, last)], *[[self.span(*shortened)]] * 4])
        if count == len(self.days):
            return [self.span(start, end - self.choice([0, 2, 4])) for start, end in self.days]
        moments = [moment for day in self.days for moment in range(*day)]
        cuts = [moments[len(moments) * row // count + self.randint(0, 2)] for row in range(count)] + [last]
        return [self.span(cuts[row], cuts[row + 1] - self.choice([0, 1, 3])) for row in range(count)]

    def firm_breaks(self):
        first, last = self.days[0]
        halves = [(first, (first + last) // 2), ((first + last) // 2, last)]
        breaks = []
        for first, last in halves if len(self.days) == 1 and self.chance(0.3) else self.days:
            opens = self.randint(first + 2, (first + 2 * last) // 3)
            window = self.span(opens, min(opens + self.choice([0, 2, 4, 6]), last - 1))
            if self.chance(0.8):
                breaks.append({"duration": self.steps(1, 3), "window": window})
        return breaks

    def moment(self, early=0, late=0):
        first, last = self.choice(self.days)
        return self.randint(first - early, last - late)

    def absences(self):
        starts = sorted(self.moment(2, 1) for _ in range(self.choice([1, 1, 2])))
        return [self.span(start, start + self.choice([1, 2, 3, 5, 9])) for start in starts]

    def firm_worker(self, name, shifts, count):
        start = self.choice(self.places)
        return {
            "id": name,
            "start": start,
            "end": self.choice([start, start, None, self.choice(self.places)]),
            "shifts": self.firm_shifts(shifts),
            "count": count,
            "skills": {skill: self.randint(1, 3) for skill in SKILLS if self.chance(0.9)},
            "efficiency": self.maybe(0.3, self.choice([0.5, 2, 2])),
            "max_duration": self.maybe(0.2, self.steps(12, 30)),
            "breaks": self.maybe(0.65, self.firm_breaks()),
            "capacity": self.maybe(0.3, self.amount(self.named_loads, 5, 10)),
            "seats": self.maybe(0.2, self.randint(3, 6)),
            "fixed_cost": self.maybe(0.4, self.randint(5, 60)),
            "cost_per_hour": self.maybe(0.7, self.choice([12, 30, 47.5, 90])),
            "cost_per_driving_hour": self.maybe(0.3, self.choice([6, 20])),
            "cost_per_crew": self.maybe(0.3, self.randint(5, 30)),
            "cost_per_km": self.choice([None, 0, 0.3, 0.3, 1.5]),
            "max_km": self.maybe(0.6, self.steps(5, 12)),
            "max_driving": self.maybe(0.6, self.steps(5, 13)),
            "max_jobs": self.maybe(0.6, self.choice([1, 2, 2, 3, 3, 4])),
            "overtime": self.maybe(0.85, self.time(self.choice([2, 4, 6, 12, DAY]))),
            "overtime_cost_per_hour": self.choice([None, 10, 25, 80]),
            "max_total_duration": self.maybe(0.8 if count == 1 else 0, self.steps(12, 30)),
            "absences": self.maybe(0.75, self.absences()),
            "profile": self.choice([None, "bike", "bike", "lorry"]),
            "night_cost": self.choice([5, 35, 120]),
        }

    def firm_windows(self):
        starts = sorted(self.moment(0, 5) for _ in range(self.choice([0, 0, 1, 1, 2, 2, 3])))
        widths = [0, 4, 6, 8, 10, 12, 16, DAY]
        return [self.span(start, self.maybe(0.95, start + self.choice(widths))) for start in starts]

    def firm_job(self, name, staff):
        names = [worker["id"] for worker in staff]
        difficulty = self.choice([1, 1, 1, 0.5, 2])
        return {
            "id": name,
            "place": self.choice(self.places),
            # An even number of steps stays whole at every efficiency.
            "duration": self.time(self.choice([0, 2, 2, 2, 2, 4, 4, 4, 6]) / difficulty),
            "difficulty": difficulty,
            "windows": self.firm_windows(),
            "skills": self.maybe(0.2, {self.choice(SKILLS): self.choice([1, 1, 2])}),
            "workers": self.maybe(0.1, [name for name in names if self.chance(0.75)]),
            "load": self.maybe(0.6, self.amount(self.named_loads, 1, 4)),
            "seats": self.maybe(0.3, self.randint(1, 2)),
            "crew": self.maybe(0.25, self.randint(1, 3)),
            "outsource_cost": self.maybe(self.optional, self.choice([60, 110.5, 200, 400, 900, 900])),
            "priority": self.choice([-1, 0, 0, 1, 5]),
            "due": self.maybe(0.7, self.time(self.moment(3, 6))),
            "late_cost_per_hour": self.choice([0, 6, 20, 45, 150]),
            "finish_in_window": self.chance(0.5),
            "setup": self.maybe(0.6, self.steps(1, 3)),
            "setups": {
                name: self.time(self.aside.randint(0, 4)) for name in names if self.aside.random() < 0.25
            },
            "durations": {name: self.steps(1, 6) for name in names if self.chance(0.35)},
            "preferred_workers": self.maybe(0.6, self.sample(names, self.choice([1, 1, len(names)]))),
            "preference_cost": self.choice([8, 30, 95.5]),
        }
