"""A seeded firm and its jobs, as the data of a problem."""

import random
from typing import Any

Data = dict[str, Any]
DAY = 1440
SKILLS = ["gas", "power"]


class Firm:
    """Each seed draws which rules it has. A fifth of the firms plan three days at once."""

    def __init__(self, seed: int, links: bool = True) -> None:
        self.draw = draw = random.Random(seed)
        self.days = 3 if seed % 5 == 4 else 1
        self.has_rules, self.has_links = seed % 4 != 0, links and seed % 3 != 0
        self.places: list[Data] = [{"id": "depot", "x": 0, "y": 0}]
        self.workers = [self._worker(f"w{number}") for number in range(1, draw.randint(4, 6))]
        self.jobs: dict[str, Data] = {}
        self.links: list[Data] = []
        self.settings: Data = {"start_date": "2027-03-01"}
        if self.days > 1 and draw.random() < 0.4:
            self.settings["periods"] = [[DAY * day + 450, DAY * day + 1050] for day in range(self.days)]
        if self.has_rules and draw.random() < 0.3:
            self.settings["balance"] = {"by": draw.choice(["jobs", "minutes"]), "cost": 8}
        if self.has_rules and draw.random() < 0.2:
            self.settings["worst_late_cost_per_hour"] = 30
        while len(self.jobs) < 5 * len(self.workers) * (1 if self.days == 1 else 2):
            self.add_jobs(0, self.days)

    def data(self) -> Data:
        parts = {"places": self.places, "workers": self.workers, "jobs": list(self.jobs.values())}
        return self.settings | parts | {"links": self.links}

    def _place(self) -> str:
        x, y = (round(self.draw.uniform(-18, 18), 2) for _ in "xy")
        self.places.append({"id": f"p{len(self.places)}", "x": x, "y": y})
        return str(self.places[-1]["id"])

    def _worker(self, name: str) -> Data:
        draw, days = self.draw, [DAY * day for day in range(self.days)]
        begins, ends = draw.choice([(480, 1020), (480, 1020), (450, 900), (540, 1020)])
        worker: Data = {
            "id": name,
            "start": "depot" if draw.random() < 0.6 else self._place(),
            "shifts": [[day + begins, day + ends] for day in days],
            "skills": draw.sample(SKILLS, draw.choice([1, 2, 2])),
            "cost_per_hour": draw.choice([0, 30, 40]),
            "cost_per_km": 0.4,
            "fixed_cost": draw.choice([0, 0, 40]),
        }
        options: list[tuple[float, Data]] = [
            (0.8, {"breaks": [{"duration": 30, "window": [day + 720, day + 780]} for day in days]}),
            (0.15, {"end": None}),
            (0.4, {"capacity": 12}),
            (0.2, {"efficiency": 1.25}),
            (0.15, {"max_duration": 450}),
        ]
        if self.has_rules:
            away = draw.choice(days) + draw.choice([600, 840])
            options += [
                (0.4, {"overtime": 30, "overtime_cost_per_hour": 20}),
                (0.2, {"absences": [[away, away + 45]]}),
                (0.15, {"max_km": 140}),
                (0.1, {"max_driving": 150}),
                (0.15, {"max_jobs": 7}),
                (0.7 * (self.days > 1), {"max_total_duration": 330 * self.days}),
            ]
        for chance, keys in options:
            worker |= keys if draw.random() < chance else {}
        return worker | ({"count": 2} if "max_total_duration" not in worker and draw.random() < 0.15 else {})

    def _job(self, since: float, days: int, **given: Any) -> str:
        draw, name = self.draw, f"j{len(self.places)}"
        opens = max(DAY * draw.randrange(days) + draw.randrange(480, 900, 30), 30 * (since // 30))
        job: Data = {"id": name, "place": self._place(), "duration": draw.choice([15, 30, 45, 60])}
        options: list[tuple[float, Data]] = [
            (0.4, {"windows": [[opens, opens + draw.choice([60, 120, 240])]]}),
            (0.4, {"skills": [draw.choice(SKILLS)]}),
            (0.3, {"load": draw.randint(1, 3)}),
            (0.15, {"outsource_cost": 150}),
        ]
        if self.has_rules:
            options += [
                (0.2, {"due": opens, "late_cost_per_hour": 20}),
                (0.15, {"priority": draw.randint(1, 2)}),
                (0.15, {"setup": 5}),
                (0.1, {"finish_in_window": True}),
                (0.1, {"preferred_workers": [draw.choice(self.workers)["id"]], "preference_cost": 15}),
                (0.1, {"durations": {draw.choice(self.workers)["id"]: 20}}),
            ]
        options += [(0.15, {"pickup": draw.randint(1, 3)})] if self.has_links else []
        for chance, keys in options:
            job |= keys if draw.random() < chance else {}
        self.jobs[name] = job | given
        return name

    def add_jobs(self, since: float, days: int, alone: bool = False) -> list[str]:
        """One job, or two with a link."""
        first = self._job(since, days)
        if alone or not self.has_links or self.draw.random() > 0.3:
            return [first]
        kinds: list[Data] = [
            {"from": "start", "gap": [0, 0], "worker": "different"},
            {"gap": [30, None], "needs": "first"},
            {"gap": [0, 180]},
            {"gap": False, "worker": "same", "needs": "none"},
            {"load": 3},
            {"load": 2, "gap": [0, 90]},
        ]
        link = self.draw.choice(kinds)
        together = {"place": self.jobs[first]["place"]} if link.get("from") else {}
        opens = (self.jobs[first].get("windows") or [[480]])[0][0]
        windows = [[opens, opens + 300]] if "load" in link and self.draw.random() < 0.5 else None
        second = self._job(since, days, windows=windows, **together)
        self.links.append({"first": first, "second": second} | link)
        return [first, second]

    def remove(self, names: set[str]) -> None:
        self.jobs = {name: job for name, job in self.jobs.items() if name not in names}
        self.links = [link for link in self.links if not names & {link["first"], link["second"]}]

    def move_the_date(self, date: str) -> None:
        """Make day two the first day, as a dispatcher would who starts a fresh sheet."""

        def moved(spans: list[list[float]]) -> list[list[float]]:
            return [[max(0, opens - DAY), closes - DAY] for opens, closes in spans if closes >= DAY]

        self.days -= 1
        self.settings |= {"start_date": date, "periods": moved(self.settings.get("periods", []))}
        for worker in self.workers:
            worker |= {key: moved(worker.get(key, [])) for key in ("shifts", "absences")}
            windows = moved([rest["window"] for rest in worker.get("breaks", [])])
            worker["breaks"] = [{"duration": 30, "window": window} for window in windows]
        for job in self.jobs.values():
            job["windows"] = moved(job.get("windows") or [])
            job |= {"due": max(0, job["due"] - DAY)} if "due" in job else {}
            if (promise := job.pop("promised", None)) and (windows := moved([promise["window"]])):
                job["promised"] = promise | {"window": windows[0]}
