"""What really happens to a firm that tries to follow its plan."""

import datetime
import heapq
import math
import warnings
from collections import Counter
from typing import Any

import fieldplan as fp
from benchmarks.simulation.audit import Audit, minutes_between, minutes_for
from benchmarks.simulation.days import DAY, Data, Firm


class Run:
    """One firm's day, or three. Read `faults` and `counts` after `play`."""

    def __init__(self, seed: int, engine: Any = "search", iterations: int = 300, links: bool = True) -> None:
        self.firm = firm = Firm(seed, links)
        self.draw, self.settings = (
            firm.draw,
            {"engine": engine, "iterations": iterations, "threads": 1, "seed": seed},
        )
        self.workers = {worker["id"]: worker for worker in firm.workers}
        self.keeps_full_record = seed % 2 == 0
        """Whether the dispatcher says that a job without an actual start has not started."""
        self.now, self.faults, self.counts = 0.0, list[str](), Counter[str]()
        self.truth: dict[str, Data] = {}
        """The jobs that have begun, with the ends that nobody knows yet."""
        self.off_duty, self.worked = set[str](), dict[str, float]()
        self.events: list[tuple[float, str]] = []
        self.delays: dict[str, float] = {}
        self.plan = fp.solve(fp.Problem(**firm.data()), **self.settings)
        for route in self.plan.routes:
            for stop in route.stops:
                if stop.job and self.draw.random() < 0.35:
                    opens, width = 30 * (stop.start // 30), self.draw.choice([30, 60, 120])
                    worker = route.worker if self.draw.random() < 0.4 else None
                    firm.jobs[stop.job]["promised"] = {"worker": worker, "window": [opens, opens + width]}
                    self.counts["promises"] += 1

    def play(self) -> "Run":
        midnight, draw = 0, self.draw
        for days_left in reversed(range(self.firm.days)):
            kinds = ["new job"] * 3 + ["cancellation"] * 2 + ["sickness"] * (draw.random() < 0.5)
            kinds += ["out of order", "other worker"]
            self.events = sorted((midnight + draw.randrange(490, 1000), kind) for kind in kinds)
            self.events.append((midnight + 1400, "evening"))
            while self.events:
                if not self._start_next_job(self.events[0][0]):
                    self.now, kind = heapq.heappop(self.events)
                    self._happen(kind)
            self.counts["days"] += 1
            if days_left:
                midnight = self._roll(midnight)
        return self

    def _start_next_job(self, until: float) -> bool:
        starts = []
        for route in self.plan.routes:
            stop = next((own for own in route.stops if own.job and own.job not in self.truth), None)
            if stop and stop.job and (route.worker not in self.off_duty or self._is_on_board(stop.job)):
                delay = self.delays.setdefault(stop.job, self.draw.choice([0] * 12 + [10, 40]))
                start = max(stop.start + delay, self._could_start(route, stop.job))
                starts.append((math.ceil(start - 0.01), stop.job, route))
        if not starts or (first := min(starts, key=lambda own: own[:2]))[0] > until:
            return False
        start, job, route = first
        self._begin(job, route, start)
        if self.delays[job]:
            heapq.heappush(self.events, (start, "late start"))
        return True

    def _is_on_board(self, job: str) -> bool:
        return any(
            own["second"] == job and "load" in own and own["first"] in self.truth for own in self.firm.links
        )

    def _last_done(self, route: fp.Route) -> Data:
        worker = self.workers[route.worker]
        own = (
            self.truth[job] for job in (route.jobs if "count" in worker else self.truth) if job in self.truth
        )
        done = [fact for fact in own if fact["worker"] == route.worker and fact["end"] > self.now - 600]
        return max(done, key=lambda fact: fact["end"], default={"end": 0, "place": worker["start"]})

    def _could_start(self, route: fp.Route, job: str) -> float:
        last = self._last_done(route)
        drive = minutes_between(self.firm, last["place"], self.firm.jobs[job]["place"])
        return float(max(self.now, last["end"] + drive))

    def _begin(self, name: str, route: fp.Route, start: int) -> None:
        job, worker = self.firm.jobs[name], self.workers[route.worker]
        expected = start + minutes_for(worker, job, self._last_done(route)["place"])
        overrun = self.draw.choice([0] * 10 + [-5, -5, 3, 20, 45, 120])
        end = max(start + 1, round(expected + overrun))
        self.truth[name] = {"worker": route.worker, "start": start, "end": end, "place": job["place"]}
        if overrun > 10:
            heapq.heappush(self.events, (math.ceil(expected) + 10, "overrun"))
            heapq.heappush(self.events, (end, "overrun over"))

    def _happen(self, kind: str) -> None:
        draw, firm, more = self.draw, self.firm, dict[str, Any]()
        waiting = sorted(firm.jobs.keys() - self.truth.keys())
        today = [
            own
            for own in self.plan.routes
            if own.worker not in self.off_duty and abs(own.stops[0].end - self.now) < 600
        ]
        if kind == "new job" and draw.random() < 0.5:
            firm.add_jobs(self.now, firm.days)
        elif kind == "cancellation" and waiting:
            firm.remove({draw.choice(waiting)})
        elif kind == "sickness":
            more["off_duty"] = [draw.choice(firm.workers)["id"]]
            self.off_duty.update(more["off_duty"])
        elif kind in ("out of order", "other worker") and today:
            route = draw.choice(today)
            jobs = [job for job in waiting if (job in route.jobs) == (kind == "out of order")]
            if jobs and "count" not in self.workers[route.worker]:
                start = math.ceil(self._could_start(route, job := draw.choice(jobs)))
                self._begin(job, route, start)
                heapq.heappush(self.events, (start, f"{kind}, noted"))
                return
        self.counts[kind] += 1
        self._replan(**more)
        if kind == "new job":
            self._take_a_call()

    def _problem(self) -> fp.Problem:
        for name, fact in self.truth.items():
            if name in self.firm.jobs and fact["start"] <= self.now:
                end = fact["end"] if fact["end"] <= self.now else None
                self.firm.jobs[name]["actual"] = {
                    "worker": fact["worker"],
                    "start": fact["start"],
                    "end": end,
                }
        return fp.Problem(**self.firm.data())

    def _replan(self, **more: Any) -> None:
        problem, earlier = self._problem(), fp.Plan(**self.plan.to_dict())
        more |= {"not_done": self.keeps_full_record or self.now % DAY >= 1400, "move_cost": 5}
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fp.InputWarning)
            self._adopt(problem, fp.solve(problem, start=earlier, now=self.now, **self.settings, **more))
        self.counts["replans"] += 1

    def _take_a_call(self) -> None:
        """A customer gets the best suggestion, and a promise of it."""
        [name] = self.firm.add_jobs(self.now, self.firm.days, alone=True)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", fp.InputWarning)
            offers = fp.suggest(problem := self._problem(), self.plan, name, now=self.now)
            if offers:
                self._adopt(problem, offers[0].apply())
                window = [math.floor(offers[0].start), math.floor(offers[0].start) + 60]
                self.firm.jobs[name]["promised"] = {"worker": None, "window": window}
                self.counts.update(["suggestions", "promises"])

    def _adopt(self, problem: fp.Problem, plan: fp.Plan) -> None:
        self.audit = Audit(self.firm, plan.to_dict(), self.plan.to_dict(), self.off_duty, self.worked)
        verdict = fp.check(problem, plan)
        faults = [*self.audit.faults(), *map(str, verdict.violations)]
        faults += (
            f"the broken promise of {job} is not reported"
            for job in set(self.audit.broken_promises()) - {own.job for own in verdict.broken_promises}
        )
        if self.now % DAY >= 1400:
            served = {
                stop.job
                for route in plan.routes
                for stop in route.stops
                if stop.job and stop.start < self.now
            }
            faults += (f"{job} counts as done, and was not" for job in served - self.truth.keys())
            if not any(own["shifts"][-1][0] > self.now for own in self.firm.workers):
                self.counts.update(
                    {"forced": len(verdict.forced), "promises broken": len(verdict.broken_promises)}
                )
        self.faults += (f"minute {self.now}: {fault}" for fault in faults)
        self.plan = plan

    def _roll(self, midnight: int) -> int:
        """Go on to the next day, in the same sheet or one without the finished rows. Gives its midnight."""
        if midnight or self.draw.random() < 0.4:
            self.now = midnight + DAY + 420
            self._replan()
            return midnight + DAY
        for route in self.plan.to_dict()["routes"]:
            if route["stops"][0]["end"] < DAY:
                self.worked[route["worker"]] = self.worked.get(route["worker"], 0) + self.audit.paid(route)
        self.firm.remove(set(self.truth))
        date = datetime.date.fromisoformat(self.firm.settings["start_date"]) + datetime.timedelta(1)
        self.firm.move_the_date(date.isoformat())
        self.truth, self.now = {}, 420
        self.counts["dates moved"] += 1
        self._replan()
        return 0
