"""The files that a plan hands out: for each worker, a page for each day and a calendar."""

from collections import defaultdict

from fieldmodel import checker
from fieldmodel.plan import Appointment, Plan
from fieldmodel.problem import Problem
from fieldmodel.series import new_series
from fieldplan.outputs.sheets.calendars import calendars
from fieldplan.outputs.sheets.content import Content, long_date
from fieldplan.outputs.sheets.days import Person, Sheet, day_of, people_at_work
from fieldplan.outputs.sheets.names import folded, stems
from fieldplan.outputs.sheets.ownership import Label
from fieldplan.outputs.sheets.rendering import render


class Handout:
    def __init__(self, plan: Plan, problem: Problem) -> None:
        self.plan = plan.model_copy(update={"series": plan.series or new_series(problem)})
        people = people_at_work(plan, problem, checker.check(problem, plan))
        self.problem, self.content = problem, Content(plan, problem, people)
        busy = {person.id for person in people}
        people += [Person(worker.id, worker) for worker in problem.workers if worker.id not in busy]
        self.people = {(person.id, person.copy): person for person in people}
        self.workers = {worker.id: worker for worker in problem.workers}
        self.stems = stems([*(person.id for person in people), *(each.worker for each in plan.withdrawn)])
        self.with_calendar = {self._stem(person): person for person in people}
        self._taken_stems = {folded(stem) for stem in self.with_calendar}
        worked = {sheet.day for person in people for sheet in person.sheets}
        known = worked.union(*map(_shift_days, people))
        self.days = range(min(known, default=0), max(known, default=0) + 1)
        self.pages: dict[str, tuple[Label, Sheet | None]] = {}
        for person in people:
            # Whoever has a shift and no work gets a page that says so.
            free = {day: None for day in _shift_days(person) if day in worked or not worked}
            for day, sheet in (free | {sheet.day: sheet for sheet in person.sheets}).items():
                label = self._label(person, day, sheet)
                self.pages[label.file_name] = label, sheet

    def replaces(self, earlier: Label) -> bool:
        """Whether an earlier sheet is about this plan's days, and not about last week's or next week's."""
        day_one = self.problem.start_date
        if earlier.date is None or earlier.day_one == day_one:
            return True
        return day_one is not None and (earlier.date - day_one).days in self.days

    def withdraw(self, earlier: Label, has_calendar: bool) -> None:
        """Say "no jobs" where an earlier sheet stood, unless the worker has work on that day."""
        issued = earlier.issued if earlier.series == self.plan.series else []
        if person := self.people.get((earlier.worker, earlier.copy_number)):
            day_one = self.problem.start_date
            day = (earlier.date - day_one).days if earlier.date and day_one else earlier.day
            blank = self._label(person, day, None)
            label, _ = self.pages.setdefault(blank.file_name, (blank, None))
            label.issued = list({each.job: each for each in (*issued, *label.issued)}.values())
        elif folded(earlier.stem) not in self._taken_stems:
            # The worker has left the problem, or is a copy that is no longer used.
            label = earlier.model_copy(update={"series": self.plan.series, "issued": issued})
            self.pages[label.file_name] = label, None
            if has_calendar:
                self.with_calendar[label.stem] = Person(
                    label.worker, self.workers.get(label.worker), label.copy_number
                )

    def files(self) -> dict[str, str]:
        """Each file's content, by its name."""
        issued: dict[str, list[Appointment]] = defaultdict(list)
        for label, _ in self.pages.values():
            issued[label.stem] += label.issued
        # Someone who has left the problem gets their cancellations in a new folder too.
        known = {label.worker for label, _ in self.pages.values()} | self.workers.keys()
        gone = {each.worker for each in self.plan.withdrawn} - known
        people = {self.stems[worker]: Person(worker, None) for worker in sorted(gone)} | self.with_calendar
        texts = calendars(self.plan, self.problem, people, issued)
        pages = {name: self._page(*page) for name, page in self.pages.items()}
        return pages | {f"{stem}.ics": text for stem, text in texts.items()}

    def _stem(self, person: Person) -> str:
        return self.stems[person.id] + (f"_{person.copy}" if person.has_copies else "")

    def _label(self, person: Person, day: int, sheet: Sheet | None) -> Label:
        stops = [visit.stop for visit in sheet.visits] if sheet else []
        return Label(
            stem=self._stem(person),
            worker=person.id,
            copy_number=person.copy,
            name=person.name,
            other_name=person.other_name,
            day=day,
            day_one=self.problem.start_date,
            date=self.content.date(day),
            series=self.plan.series,
            issued=[
                Appointment(job=s.job, worker=person.id, start=s.start, end=s.end) for s in stops if s.job
            ],
        )

    def _page(self, label: Label, sheet: Sheet | None) -> str:
        day_name = long_date(label.date, label.day)
        return render("own_page.html", label=label, day_name=day_name, sheet=sheet, content=self.content)


def _shift_days(person: Person) -> set[int]:
    if person.worker is None or not person.worker.count:
        return set()
    return {day_of(start) for start, _ in person.worker.shifts}
