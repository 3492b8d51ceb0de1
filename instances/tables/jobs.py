"""The rows of jobs as a whole: which are planned, the links between them, and what has become of each."""

import datetime
from collections.abc import Callable, Collection, Sequence

from fieldmodel.errors import warn
from fieldmodel.job_update import Update
from fieldmodel.problem import Problem
from fieldmodel.updates.applying import with_own_updates
from fieldmodel.updates.removing import without_jobs
from instances.tables.cells.entries import Ids
from instances.tables.collect import Collected
from instances.tables.columns.fields import FACT_FIELDS, LINK_FIELDS
from instances.tables.facts.columns import FactColumns
from instances.tables.facts.reading import JobFacts
from instances.tables.links.columns import LinkColumns, RowLink
from instances.tables.links.copies import copy_ids, with_copies
from instances.tables.links.table import LinkTable
from instances.tables.prepare import ids_of
from instances.tables.rows.draft import Draft
from instances.tables.rules.trial import Trial
from instances.tables.schedule.days import Days


class JobRows:
    def __init__(
        self,
        collected: Collected,
        rows: list[Draft],
        workers: Ids,
        day_one: datetime.date | None,
        others: Sequence[str] = (),
    ) -> None:
        """`others` are the ids of jobs that stand in no row, and that links may name."""
        mistakes, conventions = collected.mistakes, collected.conventions
        self.facts = JobFacts(FactColumns(_trials(collected, FACT_FIELDS, rows), conventions, workers))
        self.planned = self.facts.remaining(rows, day_one)
        unplanned = {job.where() for job in self.facts.gone}
        mistakes[:] = [m for m in mistakes if m.where.partition(", column ")[0] not in unplanned]
        trials = _trials(collected, LINK_FIELDS, self.planned)
        names = [*(row.data.get("id") for row in rows), *others]
        columns = LinkColumns(
            trials, ids_of(collected.of("jobs"), names) if trials or collected.links else Ids(())
        )
        self.needed, self.links = columns.needed, columns.links
        for table in collected.links:
            self.links += LinkTable(table, conventions, columns.ids, mistakes).links()
        self._updates: list[Update] = []
        self._gone: dict[str, Update] = {}

    def drafts(self, days: Days, any_place: str | None) -> tuple[list[Draft], list[RowLink]]:
        """Once all else is filled in, the jobs and the links of the problem."""
        self._updates = self.facts.updates(days, self.needed)
        jobs = [job for row in self.planned for job in with_copies(row, self.needed.get(row, 1))]
        for row in filter(self.facts.gone.__contains__, self.planned):
            for name in copy_ids(row.data["id"], self.needed.get(row, 1)):
                self._gone[name] = self.facts.gone[row].model_copy(update={"job": name})
        rows = {update.job: row for row, update in self.facts.gone.items()}
        live = {job.data.get("id") for job in jobs}
        for name in dict.fromkeys(link.get(end, "") for _, link in self.links for end in ("first", "second")):
            if name not in live and (lost := rows.get(name) or rows.get(name.rpartition("#")[0] or name)):
                self._gone[name] = self.facts.gone[lost].model_copy(update={"job": name})
                # It stands in for the job until its links have been checked and undone.
                jobs.append(Draft(lost.table, lost.number, lost.row, {"id": name, "place": any_place}))
        return jobs, self.links

    def finish(self, problem: Problem, locate: Callable[[Problem], Problem]) -> Problem:
        """Without the jobs that are not planned, and with the facts of the others."""
        begun = {update.job for update in self._updates if update.has_begun}
        problem = with_own_updates(locate(without_jobs(problem, self._gone, begun, warn)), self._updates)
        self.facts.warn_of_left_out(self.planned, {job.id for job in problem.jobs})
        return problem


def _trials(collected: Collected, fields: Collection[str], rows: list[Draft]) -> list[Trial]:
    columns = ((table, column) for table in collected.of("jobs") for column in table.rules)
    return [
        Trial(table, column, rows, collected.mistakes) for table, column in columns if column.field in fields
    ]
