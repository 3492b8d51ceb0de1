"""What must be true of every replan. It shares no code with the planner or its checker."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator

from benchmarks.simulation.days import Data, Firm

TINY = 0.01


def minutes_between(firm: Firm, origin: str, destination: str) -> float:
    """A kilometre takes a minute."""
    a, b = (firm.places[0 if name == "depot" else int(name[1:])] for name in (origin, destination))
    return math.hypot(a["x"] - b["x"], a["y"] - b["y"])


def minutes_for(worker: Data, job: Data, coming_from: str | None) -> float:
    work = job.get("durations", {}).get(worker["id"], job["duration"] / worker.get("efficiency", 1))
    return float(work + job.get("setup", 0) * (coming_from != job["place"]))


def _visits(route: Data) -> list[Data]:
    return [stop for stop in route["stops"] if stop["kind"] == "job"]


class Audit:
    def __init__(
        self, firm: Firm, plan: Data, earlier: Data, off_duty: set[str], worked: dict[str, float]
    ) -> None:
        """`worked` holds the paid minutes of the days whose rows have been dropped."""
        self.firm, self.plan, self.now, self.off_duty, self.worked = firm, plan, plan["now"], off_duty, worked
        self.jobs, self.workers = firm.jobs, {worker["id"]: worker for worker in firm.workers}
        self.visits = {stop["job"]: (route, stop) for route in plan["routes"] for stop in _visits(route)}
        self.before = {
            s["job"]: (route["worker"], s["start"]) for route in earlier["routes"] for s in _visits(route)
        }
        self.begun = {job for job, (_, stop) in self.visits.items() if stop["start"] <= self.now}
        self.begun |= {name for name, job in self.jobs.items() if "actual" in job}
        self.on_board = {own["second"] for own in firm.links if "load" in own and own["first"] in self.begun}

    def faults(self) -> Iterator[str]:
        yield from self._every_job_once()
        yield from self._facts()
        for route in self.plan["routes"]:
            yield from self._rest_of(route)
        yield from self._hours()
        yield from self._links()
        for name in self.broken_promises():
            if worker := self._could_keep(self.jobs[name]):
                yield f"the promise of {name} is broken, though {worker} could keep it"

    def _every_job_once(self) -> Iterator[str]:
        served = (stop["job"] for route in self.plan["routes"] for stop in _visits(route))
        listed = Counter([*served, *(row["job"] for row in self.plan["unassigned"])])
        yield from (
            f"{job} is listed {listed[job]} times"
            for job in {*listed, *self.jobs}
            if listed[job] != (job in self.jobs)
        )

    def _facts(self) -> Iterator[str]:
        for name, (route, stop) in self.visits.items():
            if (actual := self.jobs[name].get("actual")) is None:
                if stop["start"] < self.now - TINY and self.before.get(name) != (
                    route["worker"],
                    stop["start"],
                ):
                    yield f"{name} is given a past that nobody planned or reported"
            elif (route["worker"], stop["start"]) != (actual["worker"], actual["start"]):
                yield f"the worker or start of {name} is altered"
            elif stop["end"] != actual["end"] and (
                actual["end"] is not None or stop["end"] < self.now - TINY
            ):
                yield f"the end of {name} is altered"
        yield from (f"{name} was done, and is left out" for name in self.begun - self.visits.keys())

    def _free(self, route: Data) -> list[Data]:
        """The stops that the planner was free to choose."""
        return [stop for stop in _visits(route) if stop["job"] not in self.begun | self.on_board]

    def _rest_of(self, route: Data) -> Iterator[str]:
        worker, stops, free = self.workers[route["worker"]], route["stops"], self._free(route)
        if not free:
            return
        name, leaves, arrives = worker["id"], stops[0]["end"], stops[-1]["start"]
        if name in self.off_duty:
            yield f"{name} is off duty, and gets {free[0]['job']}"
        shift = next(
            (own for own in worker["shifts"] if own[0] - TINY <= free[0]["start"] <= own[1] + 30), None
        )
        if shift is None or arrives > shift[1] + worker.get("overtime", 0) + TINY:
            yield f"{name} gets more jobs outside the shift"
        legs = itertools.pairwise(stop for stop in stops if stop["kind"] in ("start", "job", "end"))
        driven = 0.0
        for last, stop in legs:
            driven += (drive := minutes_between(self.firm, last["place"], stop["place"]))
            if stop in free:
                yield from self._visit(worker, stops, last, stop, drive)
        used = {
            "max_km": driven,
            "max_driving": driven,
            "max_jobs": len(_visits(route)),
            "max_duration": arrives - leaves,
        }
        yield from (
            f"{name} gets more jobs beyond {cap}"
            for cap in used
            if used[cap] > worker.get(cap, math.inf) + TINY
        )
        jobs = [stop["job"] for stop in _visits(route)]
        if self._peak(jobs) > max(
            worker.get("capacity", math.inf),
            self._peak([job for job in jobs if job in self.begun | self.on_board]),
        ):
            yield f"{name} is overloaded"
        busy_until = max(
            (stop["end"] for stop in _visits(route) if stop["start"] < free[0]["start"]), default=0
        )
        for opens, closes in (rest["window"] for rest in worker.get("breaks", [])):
            owed = leaves < opens + 30 - TINY and max(busy_until, closes) < closes + TINY < arrives
            absent = any(first < closes and opens < last for first, last in worker.get("absences", []))
            taken = any(
                own["kind"] == "break" and opens - TINY <= own["start"] <= closes + TINY for own in stops
            )
            if owed and not absent and not taken:
                yield f"{name} misses a break that could still be taken"

    def _visit(self, worker: Data, stops: list[Data], last: Data, stop: Data, drive: float) -> Iterator[str]:
        job, start, end = self.jobs[stop["job"]], stop["start"], stop["end"]
        pauses = [(own["start"], own["end"]) for own in stops if own["kind"] == "break"] + worker.get(
            "absences", []
        )
        paused = sum(max(0, min(start, closes) - max(last["end"], opens)) for opens, closes in pauses)
        latest = end if job.get("finish_in_window") else start
        windows = job.get("windows") or [[0, math.inf]]
        checks = {
            "skills": set(job.get("skills", [])) <= set(worker["skills"]),
            "window": any(opens - TINY <= start and latest <= closes + TINY for opens, closes in windows),
            "length": abs(end - start - minutes_for(worker, job, last["place"])) < TINY,
            "drive": start - last["end"] - paused > drive - TINY,
            "pauses": all(end < opens + TINY or closes - TINY < start for opens, closes in pauses),
        }
        yield from (
            f"{job['id']} is planned against its {rule}" for rule, holds in checks.items() if not holds
        )

    def _peak(self, names: list[str]) -> float:
        carried = [own for own in self.firm.links if "load" in own and own["first"] in names]
        load = peak = float(sum(self.jobs[name].get("load", 0) for name in names))
        for turn, name in enumerate(names):
            load += self.jobs[name].get("pickup", 0) - self.jobs[name].get("load", 0)
            load += sum(own["load"] for own in carried if own["first"] == name)
            load -= sum(
                own["load"] for own in carried if own["second"] == name and own["first"] in names[:turn]
            )
            peak = max(peak, load)
        return peak

    def paid(self, route: Data) -> float:
        periods = self.firm.settings.get("periods") or [[0, math.inf]]
        leaves, arrives = route["stops"][0]["end"], route["stops"][-1]["start"]
        return float(sum(max(0, min(arrives, closes) - max(leaves, opens)) for opens, closes in periods))

    def _hours(self) -> Iterator[str]:
        for name, worker in self.workers.items():
            routes = [route for route in self.plan["routes"] if route["worker"] == name]
            paid = self.worked.get(name, 0) + sum(map(self.paid, routes))
            if any(map(self._free, routes)) and paid > worker.get("max_total_duration", math.inf) + TINY:
                yield f"{name} gets more jobs beyond the week's hours"

    def _links(self) -> Iterator[str]:
        for link in self.firm.links:
            names, needs = (link["first"], link["second"]), link.get("needs", "both")
            first, second = map(self.visits.get, names)
            title, begun = " and ".join(names), [name in self.begun for name in names]
            if "load" in link and begun == [True, False] and not (first and second and first[0] is second[0]):
                yield f"the load of {title} is not put down by the route that has it"
            if all(begun) or not (first or second):
                continue
            if first is None or second is None:
                needed = needs == "both" or (needs == "first" and first is None)
                name = names[first is None]
                if needed and not any(begun) and not self._is_under_way(name):
                    yield f"only one of {title} is served"
                continue
            same = first[0] is second[0] or (
                first[0]["worker"] == second[0]["worker"] and "count" not in self.workers[first[0]["worker"]]
            )
            if link.get("worker", "any") == ("different" if same else "same"):
                yield f"{title} have the wrong workers"
            if "load" in link and not any(begun) and first[0] is not second[0]:
                yield f"the load of {title} is split"
            if (gap := link.get("gap", [0, None])) is not False:
                since = second[1]["start"] - first[1][link.get("from", "end")]
                too_late = gap[1] is not None and since > gap[1] + TINY and not begun[0]
                if too_late or (since < gap[0] - TINY and not begun[1]):
                    yield f"{title} are planned against their gap"

    def _is_under_way(self, name: str) -> bool:
        route, stop = self.visits[name]
        return self.before.get(name) == (route["worker"], stop["start"]) and self._free(route)[:1] == [stop]

    def broken_promises(self) -> list[str]:
        """Of the jobs that are still to do."""
        broken = []
        for name, job in self.jobs.items():
            if (promise := job.get("promised")) and name not in self.begun:
                route, stop = self.visits.get(name, ({}, {"start": -1}))
                opens, closes = promise["window"]
                if not opens - TINY <= stop["start"] <= closes + TINY or promise["worker"] not in (
                    None,
                    route["worker"],
                ):
                    broken.append(name)
        return broken

    def _could_keep(self, job: Data) -> str | None:
        """A worker who could, by giving up jobs that are neither promised nor linked, and moving none.

        It looks at no job with a load or a link, and at no worker with a cap on time or distance.
        """
        linked = {own[end] for own in self.firm.links for end in ("first", "second")}
        if job["id"] in linked or job.get("load") or job.get("pickup"):
            return None
        kept = self.begun | linked | {name for name, own in self.jobs.items() if "promised" in own}
        kept -= set(self.broken_promises()) - linked
        for name, worker in self.workers.items():
            able = set(job.get("skills", [])) <= set(worker["skills"]) and name not in self.off_duty
            capped = any(key.startswith("max_") or key == "count" for key in worker)
            if able and not capped and job["promised"]["worker"] in (None, name):
                if any(self._has_room(worker, shift, job, kept) for shift in worker["shifts"]):
                    return str(name)
        return None

    def _has_room(self, worker: Data, shift: list[float], job: Data, kept: set[str]) -> bool:
        routes = (own for own in self.plan["routes"] if own["worker"] == worker["id"])
        in_shift = (own["stops"] for own in routes if abs(own["stops"][0]["end"] - shift[0]) < 720)
        stops: list[Data] = next(in_shift, [])
        if stops and stops[-1]["start"] <= self.now:
            return False  # the worker has finished
        visits = [stop for stop in stops if stop["kind"] == "job"]
        if stops and stops[0]["end"] < self.now:  # the worker may be on the way to the next job
            kept = kept | {
                own["job"]
                for own in visits
                if own["job"] not in self.begun
                and own is next(s for s in visits if s["job"] not in self.begun)
            }
        ready = max(self.now, shift[0], *(stop["end"] for stop in visits if stop["job"] in self.begun))
        lunches = [rest["window"] for rest in worker.get("breaks", [])]
        pauses = [(own["start"], own["end"]) for own in stops if own["kind"] == "break"] + worker.get(
            "absences", []
        )
        pauses += [
            (opens, closes + 30)
            for opens, closes in lunches
            if not any(opens <= own[0] <= closes for own in pauses)
        ]
        home = {"place": worker["start"], "start": shift[1], "end": shift[0]}
        fixed = [home, *(stop for stop in visits if stop["job"] in kept), home]
        if stops and stops[0]["end"] < self.now and len(fixed) > 2 and fixed[1]["job"] not in self.begun:
            fixed = fixed[1:]
        opens, closes = (job.get("windows") or [[0, math.inf]])[0]
        work = minutes_for(worker, job, None)
        earliest = max(opens, job["promised"]["window"][0])
        latest = min(closes - work * bool(job.get("finish_in_window")), job["promised"]["window"][1])
        for last, following in itertools.pairwise(fixed):
            there, on = (minutes_between(self.firm, own["place"], job["place"]) for own in (last, following))
            for since in (ready, *(end for _, end in pauses)):
                start = max(earliest, max(since, ready, last["end"]) + there)
                clear = all(end <= start - there or start + work + on <= begins for begins, end in pauses)
                if clear and start <= latest and start + work + on <= following["start"]:
                    return True
        return False
