"""The dispatcher's edits. Each asks the library for the next plan, and stores it as the next version."""

from typing import Any

from fieldmodel.errors import InputError, Mistake, silently
from fieldmodel.series import continue_series
from fieldmodel.updates.history import undone
from fieldplan.dispatch.editing import noting
from fieldplan.dispatch.replanning.changes import appointments, list_changes
from fieldplan.dispatch.replanning.terms import read_minute, read_terms
from fieldplan.dispatch.suggesting import Adviser, Suggestion
from fieldplan.dispatch.suggesting.request import with_jobs
from fieldplan.dispatch.suggesting.slots import read_width
from fieldplan.outputs.rows import calendar_of
from fieldplan.server import documents, requests
from fieldplan.server.config import Config
from fieldplan.server.refusals import ConflictError
from fieldplan.server.store import Draft, Row, Store
from fieldplan.server.uploads import Upload, require_size
from fieldplan.server.versions import Version, Versions
from fieldplan.wording import listing


class Editor:
    def __init__(self, store: Store, versions: Versions, config: Config) -> None:
        self.store, self.versions, self.config = store, versions, config

    def replace_problem(self, problem: str, base: int, upload: Upload) -> Row:
        """The plan stays, for a replan to bring up to date."""
        old = self.versions.latest(problem, base)
        gone = [job.id for job in old.problem.jobs if job.id not in upload.jobs]
        lost = [f"these jobs are no longer in the problem: {listing(gone, 20)}"] if gone else []
        plan = upload.plan or (
            None if old.plan is None else documents.plan_text(noting.without_bound(old.plan))
        )
        draft = Draft("The problem was replaced.", plan, upload.problem, [*upload.warnings, *lost])
        return self.store.add_version(problem, base, draft)

    def move(self, problem: str, asked: requests.Move) -> Row:
        old, mistakes = self.versions.latest(problem, asked.base), list[Mistake]()
        time = None if asked.time is None else read_minute(asked.time, old.problem, mistakes, "time")
        if mistakes:
            raise InputError(mistakes)
        with old.lock, silently():
            mover = old.mover(asked.now)
            move = mover.move(asked.job, asked.worker, time, asked.copy_number)
        worker, start = appointments(move.plan).get(asked.job, (None, None))
        known = {own.job for own in mover.verdict.broken_promises}
        warnings = [str(own) for own in move.verdict.broken_promises if own.job not in known]
        missing = [job for job in move.verdict.missing if job not in mover.verdict.missing]
        warnings += [f"{job} must be served, and is left out." for job in missing]
        answer: Row = {
            "ok": move.verdict.ok,
            "cost": move.plan.cost,
            "extra_cost": round(move.extra_cost, 6),
            "worker": worker,
            "start": start,
            "violations": list(map(vars, move.verdict.violations)),
            "warnings": warnings,
            "changes": move.plan.changes,
        }
        if asked.trial:
            return answer
        if not move.verdict.ok:
            raise InputError(Mistake(str(own)) for own in move.verdict.violations)
        plan, note = move.plan, f"{asked.job} was left out."
        if start is not None:
            note = f"{asked.job} went to {worker} at {calendar_of(plan, old.problem).time(start)}."
            plan = noting.with_promise(plan, asked.job) if asked.promise else plan
        draft = Draft(note, documents.plan_text(plan), None, warnings)
        return answer | {"version": self.store.add_version(problem, asked.base, draft)["version"]}

    def mark(self, problem: str, asked: requests.Mark) -> Row:
        old, text = self.versions.latest(problem, asked.base), None
        given = asked.status, asked.worker, asked.start, asked.end
        whole, plan = old.problem, noting.with_status(old.problem, old.required_plan(), asked.job, *given)
        note = (
            f"{asked.job} was marked {asked.status}."
            if asked.status
            else f"The mark on {asked.job} was removed."
        )
        if asked.overrun:
            base, own = undone(whole)
            text = documents.parts_text(noting.with_overrun(base, plan, asked.job, asked.overrun), own)
            whole = documents.problem_of(text)
            note += f" It takes {asked.overrun:g} min longer."
        with silently() as doubts:
            plan = noting.caught_up(whole, plan, asked.now)
        draft = Draft(note, documents.plan_text(plan), text, list(map(str, doubts)))
        return self.store.add_version(problem, asked.base, draft)

    def duty(self, problem: str, asked: requests.Duty) -> Row:
        old = self.versions.latest(problem, asked.base)
        plan = noting.with_duty(old.problem, old.required_plan(), asked.worker, asked.off)
        note = f"{asked.worker} {'was taken off' if asked.off else 'came back on'} duty."
        return self.store.add_version(problem, asked.base, Draft(note, documents.plan_text(plan)))

    def suggest(self, problem: str, asked: requests.Wanted) -> Row:
        with silently() as doubts:
            adviser = self._adviser(self.versions.latest(problem, asked.base), asked)
            found = adviser.best(asked.count)
            reason = "" if found else adviser.reason()
        offers = [_offer(each) for each in found]
        return {
            "jobs": adviser.names,
            "suggestions": offers,
            "reason": reason,
            "warnings": list(map(str, doubts)),
        }

    def book(self, problem: str, asked: requests.Booking) -> Row:
        with silently() as doubts:
            adviser = self._adviser(self.versions.latest(problem, asked.base), asked)
            if not (found := adviser.best(max(asked.count, asked.take))):
                raise InputError(f"{adviser.name} fits nowhere. {adviser.reason()}")
            if asked.take > len(found):
                raise InputError([Mistake(f"the last suggestion is number {len(found)}", where="take")])
            plan = (taken := found[asked.take - 1]).apply()
        assert plan.problem is not None
        time = calendar_of(plan, plan.problem).time(taken.start)
        note = f"{adviser.name} was booked with {taken.worker} at {time}."
        draft = Draft(
            note, documents.plan_text(plan), documents.problem_text(plan.problem), list(map(str, doubts))
        )
        return self.store.add_version(problem, asked.base, draft)

    def _adviser(self, old: Version, asked: requests.Wanted) -> Adviser:
        plan = old.required_plan()
        whole, names = with_jobs(old.problem, asked.job, asked.place, asked.links, **self.config.reading)
        require_size(len(whole.jobs), self.config)
        terms = read_terms(whole, plan, plan.now if asked.now is None else asked.now, recall=asked.recall)
        return Adviser(whole, plan, names, terms, read_width(asked.window))

    def restore(self, problem: str, asked: requests.Restore) -> Row:
        """As a new version, so that nothing is lost and calendars follow."""
        latest, row = self.versions.latest(problem, asked.base), self.store.version(problem, asked.base)
        if (number := asked.version or row["undo"]) is None:
            raise ConflictError("there is nothing to undo")
        old, digest = self.versions.get(problem, number), self.store.texts(problem, number)[0]
        plan = old.plan and old.plan.model_copy()
        if plan is not None and latest.plan is not None:
            plan.changes = list(list_changes(old.current[0], latest.plan, plan))
            continue_series(old.problem, latest.plan, plan)
        note = f"Version {number} was brought back."
        draft = Draft(
            note, None if plan is None else documents.plan_text(plan), self.store.document(problem, digest)
        )
        return self.store.add_version(problem, asked.base, draft, undoes=asked.version is None)


def _offer(suggestion: Suggestion) -> dict[str, Any]:
    return {name: value for name, value in vars(suggestion).items() if name not in ("route", "_apply")}
