"""Seeded problems that mix links and pickups with the firms' rules and all the rest, for `firm_oracle`."""

import functools
import itertools

from fieldmodel.problem import Problem
from tests.support.tiny_firm import DAY, KEYS, FirmDraw, tiny_firm_data

LINK_KEYS = ("links", "pickup")
SHAPES = ["pair", "pair", "pairs", "pairs", "chain", "chain", "star", "circle", "twice", "any", "none"]


@functools.cache
def tiny_linked_problem(seed, rules=None, beds=True):
    """3 to 5 jobs, up to 5 links and 1 to 5 routes.

    With `rules`, a tuple or frozenset, it has no others of the firms' rules, "links" and "pickup". Without
    `beds`, nights are never spent at places.
    """
    return Problem.model_validate(tiny_linked_data(seed, rules, beds))


def tiny_linked_data(seed, rules=None, beds=True, jobs=None):
    """The same problem as JSON-like data, for a test to alter, or a like one with more jobs."""
    rules = (*KEYS, *LINK_KEYS) if rules is None else rules
    draw = LinkDraw(seed)
    firm_rules = [rule for rule in KEYS if draw.chance(draw.firmness) and rule in rules]
    data = tiny_firm_data(draw.firm_seed, firm_rules, jobs) | {"name": f"tiny-linked-{seed}"}
    if draw.chance(0.7) or not beds:
        data["overnight"] = "anywhere"
    draw.loosen(data)
    pairs = draw.pairs([job["id"] for job in data["jobs"]])
    kinds = draw.choice(
        [["shipment"], ["together", "after"], *[["together", "after", "shipment", "any"]] * 3]
    )
    links = [draw.link(draw.choice(kinds)) | {"first": a, "second": b} for a, b in pairs]
    share = draw.choice([0, 0, 0.4, 0.8]) if links else 0.8
    pickups = [draw.maybe(share, draw.amount(draw.named_loads, 1, 4)) for _ in data["jobs"]]
    if any(pickups) or any("load" in link for link in links):
        for worker in data["workers"]:
            worker["capacity"] = draw.maybe(0.85, draw.amount(draw.named_loads, 4, 9))
    for job, pickup in zip(data["jobs"], pickups, strict=True):
        job["pickup"] = pickup if "pickup" in rules else None
    return data | {"links": links if "links" in rules else None}


class LinkDraw(FirmDraw):
    """It has the step, days and kind of loads of the problem that it adds to."""

    def __init__(self, seed):
        self.firm_seed = f"linked-{seed}"
        super().__init__(self.firm_seed)
        self.seed(f"links-{seed}")
        self.firmness = self.choice([0, 0.4, 0.7, 1])

    def loosen(self, data):
        """Links make jobs harder to serve, so many problems get more hands and fewer limits."""
        staff = data["workers"]
        if len(staff) == 1 and staff[0]["count"] == 1 and self.chance(0.8):
            twin = {"id": "w1", "start": self.choice(self.places), "shifts": self.firm_shifts(1)}
            staff.append(staff[0] | twin | {"breaks": self.maybe(0.5, self.firm_breaks())})
        share = self.choice([0.2, 0.6, 0.9])
        for job in data["jobs"]:
            if self.chance(share):
                job |= {"windows": self.maybe(0.3, job["windows"]), "skills": None, "workers": None}
            if job["outsource_cost"] and self.chance(share):
                job["outsource_cost"] *= 3
        for worker, key in itertools.product(staff, ["max_km", "max_driving", "max_jobs", "seats"]):
            if self.chance(share):
                worker.pop(key, None)

    def pairs(self, names):
        names = self.sample(names, len(names))
        some = names[: self.randint(3, len(names))]
        return {
            "pair": [names[:2]],
            "pairs": list(zip(names[::2], names[1::2], strict=False)),
            "chain": list(itertools.pairwise(some)),
            "star": [self.sample([some[0], other], 2) for other in some[1:]],
            "circle": list(itertools.pairwise([*some[self.randint(0, 1) :], *some[:2]])),
            "twice": [names[:2], self.sample(names[:2], 2)],
            "any": [self.sample(names, 2) for _ in range(self.randint(2, 4))],
            "none": [],
        }[self.choice(SHAPES)]

    def gap(self):
        nights = [second[0] - first[0] for first, second in itertools.pairwise(self.days)]
        least = self.choice([0, 0, 1, 2, 4, 7, *(night - self.randint(0, 8) for night in nights)])
        return self.span(least, self.maybe(0.6, least + self.choice([0, 1, 3, 6, 10, DAY])))

    def link(self, kind):
        needs = self.choice([None, "both", "first", "first", "none", "none"])
        if kind == "together":
            gap = self.span(0, self.choice([0, 0, 0, 2]))
            return {"from": "start", "gap": gap, "worker": "different", "needs": self.maybe(0.4, needs)}
        if kind == "after":
            return {"gap": self.maybe(0.8, self.gap()), "worker": self.maybe(0.3, "same"), "needs": needs}
        timing = {"from": self.choice(["start", "end"]), "gap": self.choice([False, self.gap(), self.gap()])}
        if kind == "shipment":
            load = self.amount(self.named_loads, 0, 4)
            return {
                "load": load,
                "worker": self.maybe(0.2, self.maybe(0.9, "same", "different")),
            } | self.maybe(0.4, timing, {})
        return timing | {"worker": self.choice(["any", "same", "different"]), "needs": needs}
