"""What every output says of a job's links: with whom it is done, and after or before what."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from fieldmodel.checker.links import visits_of
from fieldmodel.plan import Plan
from fieldmodel.problem import Link, Problem
from fieldplan.outputs.rows import worker_names
from fieldplan.wording import counted, duration

MOST_NOTES = 6
"""For one job, which hundreds of others may follow."""


def starts_together(link: Link) -> bool:
    return link.gap == (0, 0) and link.from_ == "start" and link.load is None


class LinkNotes:
    """`names` are by the position of a route, where the plan's ids do not tell the workers apart."""

    def __init__(self, plan: Plan, problem: Problem | None, names: Mapping[int, str] | None = None) -> None:
        links = problem.links if problem else ()
        self.visits = visits_of(plan.routes) if links else {}
        own = worker_names(problem) if links else {}
        self.names = {row: own.get(route.worker, route.worker) for row, route in enumerate(plan.routes)}
        self.names |= names or {}
        self.links: dict[str, list[Link]] = defaultdict(list)
        for link in links:
            if link.first in self.visits and link.second in self.visits:
                self.links[link.first].append(link)
                self.links[link.second].append(link)

    def team(self, job: str) -> list[str]:
        """The other jobs that start with this one, also by way of a third, as far as they are named."""
        found = [job]
        for member in found:
            if len(found) > MOST_NOTES:
                break
            links = (link for link in self.links.get(member, ()) if starts_together(link))
            found += dict.fromkeys(other for link in links if (other := _other(link, member)) not in found)
        return found[1:]

    def partners(self, job: str) -> list[str]:
        return list(
            dict.fromkeys([*self.team(job), *(_other(link, job) for link in self.links.get(job, ()))])
        )

    def of_job(self, job: str | None, time: Callable[[float], str]) -> list[str]:
        if job is None or job not in self.links:
            return []
        notes = [f"with {self.names[self.visits[other].route]} ({other})" for other in self.team(job)]
        links = sorted(self.links[job], key=lambda link: link.first == job)
        notes += filter(None, (self._note(link, job, time) for link in links if not starts_together(link)))
        notes = list(dict.fromkeys(notes))
        if len(notes) > MOST_NOTES:
            notes[MOST_NOTES - 1 :] = [f"and {counted(len(notes) - MOST_NOTES + 1, 'more link')}"]
        return notes

    def _note(self, link: Link, job: str, time: Callable[[float], str]) -> str:
        other = _other(link, job)
        visit = self.visits[other]
        who = "" if visit.route == self.visits[job].route else f"{self.names[visit.route]}, "
        if link.load is not None and link.gap in (False, (0, None)):
            return ""  # what is picked up and put down says it all
        if link.gap is False:
            kinds = {"same": f"same worker as {other}", "different": f"not the worker of {other}"}
            return kinds.get(link.worker, "")
        if job == link.first:
            return f"before {other} ({who}starts {time(visit.stop.start)})"
        anchor = visit.stop.end if link.from_ == "end" else visit.stop.start
        return f"{_gap(*link.gap)}after {other} ({who}{link.from_}s {time(anchor)})"


def _other(link: Link, job: str) -> str:
    return link.second if job == link.first else link.first


def _gap(least: float, most: float | None) -> str:
    if most is None:
        return f"at least {duration(least)} " if least else ""
    if least == most:
        return f"{duration(most)} " if most else "straight "
    return f"{duration(least)} to {duration(most)} " if least else f"at most {duration(most)} "
