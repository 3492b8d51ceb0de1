"""The plan as an iCalendar file (RFC 5545): one event per job, in the local time of whoever opens it."""

import datetime
import uuid
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import icalendar

from fieldmodel.errors import InputError, InputWarning
from fieldmodel.plan import Appointment, Plan
from fieldmodel.problem import Problem
from fieldmodel.problem.details import contact, job_details, worker_name
from fieldmodel.series import booked, new_series, not_kept
from fieldmodel.wording import did_you_mean, shown
from fieldplan.outputs.cargo import Cargo
from fieldplan.outputs.link_notes import LinkNotes
from fieldplan.outputs.promises import promise_text
from fieldplan.outputs.rows import calendar_of, windows_text
from fieldplan.wording import capital, visible_lines
from instances.vroom import time_zone_of

_CONFIRMED, _CANCELLED = icalendar.vText("CONFIRMED"), icalendar.vText("CANCELLED")


def plan_ics(plan: Plan, problem: Problem, worker: str | None = None) -> str:
    """The whole plan's calendar, or that of the worker with this id."""
    calendars = _Calendars(plan, problem)
    if worker is not None and worker not in calendars.workers:
        raise InputError(f"there is no worker {shown(worker)}{did_you_mean(worker, calendars.workers)}")
    return calendars.text(worker)


def worker_calendars(plan: Plan, problem: Problem) -> Iterator[tuple[str, str]]:
    """Each worker's id and calendar. One who has left the problem still gets the cancellations."""
    calendars = _Calendars(plan, problem)
    return ((worker, calendars.text(worker)) for worker in calendars.workers)


class _Text(icalendar.vText):
    def to_ical(self) -> bytes:
        if "\\" not in self and visible_lines(self) == self:
            return super().to_ical()
        # The library would take the \N of a path such as C:\Notes for a line break.
        return b"\\\\".join(icalendar.vText(part).to_ical() for part in visible_lines(self).split("\\"))


class _Geo(icalendar.vGeo):
    def to_ical(self) -> str:
        # The library would write 1e-05 near Greenwich, and the format has no exponents.
        return f"{self.latitude:.6f};{self.longitude:.6f}"


class _Calendars:
    def __init__(self, plan: Plan, problem: Problem) -> None:
        self.day_one = problem.start_date or datetime.date.today()
        if problem.start_date is None:
            message = f"the problem has no start_date, so the calendar begins today, {self.day_one}"
            warnings.warn(message, InputWarning, stacklevel=5)
        self.zone = time_zone_of(problem)
        self.title = problem.name
        self.series = plan.series or new_series(problem)
        self.jobs = {job.id: job for job in problem.jobs}
        self.places = {place.id: place for place in problem.places}
        self.staff = {worker.id: worker for worker in problem.workers}
        self.times = calendar_of(plan, problem)
        self.links, self.cargo = LinkNotes(plan, problem), Cargo(plan, problem)
        self.revision = icalendar.vInt(plan.revision)
        self.written = icalendar.vDatetime(datetime.datetime.now(datetime.UTC))
        live = [each for each in booked(plan) if each.job in self.jobs]
        self.holders = {each.job: each.worker for each in live}
        self.events: dict[str | None, list[tuple[Appointment, bool]]] = defaultdict(list)
        withdrawn = not_kept(plan, plan.withdrawn)
        for appointments, cancelled in ((live, False), (withdrawn, True)):
            for each in appointments:
                self.events[each.worker].append((each, cancelled))
        # In the whole plan a job that has moved is the same event, with another worker.
        gone = {each.job: each for each in withdrawn if each.job not in self.holders}
        self.workers = dict.fromkeys([*self.staff, *filter(None, self.events)])
        self.events[None] = [(each, False) for each in live] + [(each, True) for each in gone.values()]

    def text(self, worker: str | None) -> str:
        calendar = icalendar.Calendar()
        calendar.add("VERSION", "2.0")
        calendar.add("PRODID", "-//fieldplan//plan//EN")
        if title := ": ".join(filter(None, (self.title, worker and self._name(worker)))):
            calendar["X-WR-CALNAME"] = _Text(title)
        # Each event is written and dropped in turn, since thousands of them in memory are slow.
        parts = [self._event(*each).to_ical(sorted=False) for each in self.events[worker]]
        head, end, tail = calendar.to_ical(sorted=False).rpartition(b"END:VCALENDAR")
        return b"".join([head, *(parts or [_placeholder().to_ical()]), end, tail]).decode()

    def _name(self, worker: str) -> str:
        return worker_name(self.staff[worker]) if worker in self.staff else worker

    def _event(self, appointment: Appointment, cancelled: bool) -> icalendar.Event:
        job, name = self.jobs.get(appointment.job), self._name(appointment.worker)
        starts, ends = self._moment(appointment.start), self._moment(appointment.end)
        event = icalendar.Event()
        event["UID"] = uuid.uuid5(
            uuid.NAMESPACE_OID, f"fieldplan {self.series} {self.day_one} {appointment.job}"
        )
        event["DTSTAMP"] = self.written
        event["DTSTART"] = icalendar.vDatetime(starts)
        # An event ends after it starts, or else has no end and takes no time.
        if ends > starts:
            event["DTEND"] = icalendar.vDatetime(ends)
        event["SEQUENCE"] = self.revision
        # Stated either way, so that a job which comes back is no longer shown as cancelled.
        event["STATUS"] = _CANCELLED if cancelled else _CONFIRMED
        event["CATEGORIES"] = _Text(appointment.worker)
        if cancelled or job is None:
            # The title says it too, for the programs that ignore a status.
            event["SUMMARY"] = _Text(f"Cancelled: {appointment.job} ({name})")
            holder = self.holders.get(appointment.job)
            fate = (
                f"Moved to {self._name(holder)}."
                if holder
                else f"No longer planned for {name}."
                if job
                else "Cancelled."
            )
            event["DESCRIPTION"] = _Text(fate)
            event["TRANSP"] = "TRANSPARENT"
            return event
        place = self.places[job.place]
        details = job_details(job, place)
        found = contact(details)
        event["SUMMARY"] = _Text(f"{job.id}{found.customer and ': '}{found.customer} ({name})")
        lines = [f"Worker: {name}"]
        if job.windows:
            lines.append(f"Window: {windows_text(job, self.times)}")
        if promise := promise_text(job.promised, self.times.span):
            lines.append(f"Promised: {promise}")
        if job.due is not None:
            lines.append(f"Due: {self.times.time(job.due)}")
        lines += map(capital, self.links.of_job(job.id, self.times.time))
        if moves := self.cargo.of_job(job.id):
            lines.append(capital(", ".join(moves)))
        lines += [f"{heading}: {text}" for heading, text in details.items()]
        event["DESCRIPTION"] = _Text("\n".join(lines))
        event["LOCATION"] = _Text(found.address or place.id)
        if place.lat is not None and place.lon is not None:
            event["GEO"] = _Geo((place.lat, place.lon))
        return event

    def _moment(self, minute: float) -> datetime.datetime:
        try:
            midnight = datetime.datetime.combine(self.day_one, datetime.time(), self.zone)
            moment = midnight + datetime.timedelta(seconds=round(60 * minute))
            return moment.astimezone(datetime.UTC) if self.zone else moment
        except OverflowError:
            raise InputError(f"minute {minute:.0f} after {self.day_one} lies beyond any calendar") from None


def _placeholder() -> Any:
    """A calendar must hold a component, and a time zone is the one that shows nothing."""
    rule = icalendar.TimezoneStandard()
    rule.add("DTSTART", datetime.datetime(1970, 1, 1))
    rule.add("TZOFFSETFROM", datetime.timedelta())
    rule.add("TZOFFSETTO", datetime.timedelta())
    zone = icalendar.Timezone()
    zone.add("TZID", "UTC")
    zone.add_component(rule)
    return zone
