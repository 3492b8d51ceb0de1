"""What a day sheet says about days, jobs and places."""

import datetime
from typing import NamedTuple
from urllib.parse import quote

from fieldmodel.checker.facts import SLACK, overhang
from fieldmodel.plan import Plan
from fieldmodel.problem import Place, Problem
from fieldmodel.problem.details import Contact, contact, job_details, worker_name
from fieldplan.outputs.actuals import outcomes, progress_text
from fieldplan.outputs.cargo import Cargo
from fieldplan.outputs.link_notes import LinkNotes
from fieldplan.outputs.promises import promise_text
from fieldplan.outputs.sheets.days import Person, day_of
from fieldplan.outputs.sheets.news import Item, News
from fieldplan.wording import DAY, Calendar, clock

DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="
"""Unlike a geo: link, this opens on every phone, in the app where there is one."""
MAP_SEARCH = "https://www.google.com/maps/search/?api=1&query="
LONGEST_QUERY = 200


class Site(NamedTuple):
    """Somewhere to go. What is not known is empty."""

    contact: Contact
    place: str
    coordinates: str
    directions: str
    """A link to the coordinates that the plan was made for, or else to the address."""
    address_link: str


class Content:
    def __init__(self, plan: Plan, problem: Problem, team: list[Person]) -> None:
        self.title = problem.name or ""
        self.start_date = problem.start_date
        self.jobs = {job.id: job for job in problem.jobs}
        self.places = {place.id: place for place in problem.places}
        self.workers = {worker.id: worker for worker in problem.workers}
        self.news, self.outcomes = News(plan, problem, team), outcomes(plan, problem)
        self.replanned = "" if plan.now is None else Calendar(self.start_date).time(plan.now)
        names = {position: person.name for person in team for position in person.positions}
        self.links, self.cargo = LinkNotes(plan, problem, names), Cargo(plan, problem)
        bases = {place for worker in problem.workers for place in (worker.start, worker.end)}
        self._private = bases - {job.place for job in problem.jobs}
        self._sites: dict[str, Site] = {}

    def job_site(self, job_id: str | None) -> Site:
        job = self.jobs.get(job_id or "")
        if job is None:
            return _site(contact({}), None)
        if job.id not in self._sites:
            place = self.places[job.place]
            self._sites[job.id] = _site(contact(job_details(job, place)), place)
        return self._sites[job.id]

    def job_line(self, job_id: str | None) -> str:
        """The job, for whom and where, on one line."""
        site = self.job_site(job_id)
        parts = job_id, site.contact.customer, site.contact.address or site.place
        return ", ".join(dict.fromkeys(filter(None, parts)))

    def link_notes(self, job_id: str | None, day: int) -> list[str]:
        return self.links.of_job(job_id, lambda minute: self.time(minute, day))

    def worker_name(self, worker: str) -> str:
        return worker_name(self.workers[worker]) if worker in self.workers else worker

    def progress(self, job_id: str | None) -> str:
        return progress_text(self.jobs.get(job_id or ""))

    def promise(self, job_id: str | None, day: int | None) -> str:
        job = self.jobs.get(job_id or "")
        return promise_text(job.promised if job else None, lambda start, end: self.span(start, end, day))

    def news_text(self, item: Item, day: int | None) -> str:
        """What follows the job's time and name."""
        change = item.change
        if item.kind != "off":
            stays = change.old_start is not None and change.old_worker == change.new_worker
            return f"was {self.time(change.old_start or 0, day)}" if stays else ""
        if change.new_worker is None or change.new_start is None:
            fate = "no longer planned" if change.job in self.jobs else "cancelled"
        elif change.new_worker == change.old_worker:
            fate = f"moved to {self.time(change.new_start, day)}"
        else:
            verb = "taken over by" if self.progress(change.job) else "goes to"
            fate = f"{verb} {self.worker_name(change.new_worker)}"
        worker = self.workers.get(change.old_worker or "")
        return f"{fate}, if it was yours" if worker and worker.count > 1 else fate

    def night_site(self, place_id: str) -> Site:
        """A worker's start or end may be their home, so it gives away no more than its id."""
        if place_id in self._private:
            return _site(contact({}), None)
        place = self.places[place_id]
        return _site(contact(place.details), place)

    def date(self, day: int) -> datetime.date | None:
        try:
            return self.start_date and self.start_date + datetime.timedelta(day)
        except OverflowError:
            return None

    def long_day(self, day: int) -> str:
        return long_date(self.date(day), day)

    def short_day(self, day: int) -> str:
        date = self.date(day)
        return f"{date:%a} {date.day} {date:%b}" if date else f"Day {day + 1}"

    def time(self, minute: float, day: int | None) -> str:
        """The clock time, with its day unless that is the sheet's."""
        own_day = day_of(minute)
        return clock(minute) if own_day == day else f"{self.short_day(own_day)} {clock(minute)}"

    def span(self, start: float, end: float | None, day: int | None) -> str:
        if end is None:
            return f"from {self.time(start, day)}"
        if round(end) == round(start):
            return self.time(start, day)
        return f"{self.time(start, day)}–{clock(end) if end - start < DAY / 2 else self.time(end, day)}"

    def window(self, job_id: str | None, start: float, day: int) -> str:
        """The window that the visit falls in, or all of them if it misses them."""
        windows = self.jobs[job_id].windows if job_id in self.jobs else ()
        kept = [window for window in windows if overhang(start, start, window) <= SLACK]
        return "; ".join(self.span(*window, day) for window in kept[:1] or windows)


def long_date(date: datetime.date | None, day: int) -> str:
    return f"{date:%A} {date.day} {date:%B} {date.year}" if date else f"Day {day + 1}"


def _site(details: Contact, place: Place | None) -> Site:
    coordinates = f"{place.lat:.5f},{place.lon:.5f}" if place and place.lat is not None else ""
    address = quote(details.address[:LONGEST_QUERY], safe="", errors="replace")
    return Site(
        details,
        place.id if place else "",
        coordinates,
        DIRECTIONS + (coordinates or address) if coordinates or address else "",
        MAP_SEARCH + address if address else "",
    )
