"""The columns of jobs that make links: workers needed, after, and same worker as."""

import re
from typing import Any

from fieldmodel.errors import InputError
from fieldmodel.problem import values
from fieldmodel.wording import shown
from instances.tables import cells
from instances.tables.cells.entries import Ids
from instances.tables.columns import COLUMN_KEYS
from instances.tables.links.copies import copy_ids, together
from instances.tables.rows.draft import Draft
from instances.tables.rules.references import References
from instances.tables.rules.trial import Entry, Trial

MOST_WORKERS_NEEDED = 20
RowLink = tuple[Draft, dict[str, Any]]
"""A link's keys, with the row that gave them."""


class LinkColumns:
    def __init__(self, trials: list[Trial], known: Ids) -> None:
        """`known` has all the jobs, also those that are not planned."""
        self.needed: dict[Draft, int] = {}
        self.links: list[RowLink] = []
        for trial in trials:
            if not trial.entries:
                trial.table.columns += [trial.column] * trial.is_exact
            elif trial.column.field == "workers_needed":
                self._read_needed(trial, known)
        self.counts = {job.data["id"]: count for job, count in self.needed.items()}
        self.ids = known.along_with(name for own in self.counts.items() for name in copy_ids(*own))
        self.links += [(job, link) for job, n in self.needed.items() for link in together(job.data["id"], n)]
        for trial in trials:
            if trial.entries and trial.column.field != "workers_needed":
                self._read_others(trial)
            trial.close()

    def _read_needed(self, trial: Trial, known: Ids) -> None:
        is_flag = trial.column.term == "double_up"

        def count(entry: Entry) -> int:
            if is_flag and cells.says(entry.cell, "yes", "no"):
                return 2 if cells.says(entry.cell, "yes") else 1
            return values.whole(cells.number(entry.cell), most=MOST_WORKERS_NEEDED, least=int(trial.is_exact))

        twins: dict[Any, Entry] = {}
        for entry in trial.read(count):
            job = entry.owner
            if entry.value < 2 or "id" not in job.data or job in self.needed:
                continue
            if taken := [name for name in copy_ids(job.data["id"], entry.value)[1:] if name in known]:
                trial.reject(entry, f"would add a job {shown(taken[0])}, but another row has that id")
                continue
            self.needed[job] = entry.value
            if 0 < len(job.data.get("workers") or ()) < entry.value:
                trial.warn(f"the job needs {entry.value} workers, but fewer are allowed to do it", entry)
            # Some systems export such a visit once for each of its workers.
            where = [job.data.get(name) for name in ("place", "lat", "lon", "x", "y")]
            when = [typed.span for typed in job.spans.get("windows", ())]
            twin = twins.setdefault(repr((where, when, job.notes)), entry)
            if twin is not entry and when:
                message = f"row {twin.row.number} has the same place and time, and each gets its own workers"
                trial.warn(f"{message}; if they are one visit, keep one row", entry)

    def _read_others(self, trial: Trial) -> None:
        known, is_after = References(trial, self.ids, "job"), trial.column.field == "after"

        def others(entry: Entry) -> list[tuple[str, float]] | None:
            found = [self._with_wait(known, name, is_after) for name in known.names(entry.cell)]
            if any(name == entry.owner.data.get("id") for name, _ in found):
                raise InputError(f"links job {shown(entry.owner.data['id'])} to itself: name another job")
            return list(dict.fromkeys(found)) or None

        for entry in trial.read(others):
            for name, wait in entry.value if "id" in entry.owner.data else ():
                link = {"first": name, "second": entry.owner.data["id"]}
                if not is_after:
                    self.links.append((entry.owner, link | {"gap": False, "worker": "same", "needs": "none"}))
                # A job for several workers is over when the last of them is.
                for first in copy_ids(name, self.counts.get(name, 1)) if is_after else ():
                    self.links.append(
                        (entry.owner, link | {"first": first, "gap": (wait, None), "needs": "first"})
                    )

    def _with_wait(self, known: References, text: str, may_wait: bool) -> tuple[str, float]:
        """As in "pour + 1 day"."""
        parts = re.fullmatch(r"(.+?) ?\+ ?(\d[^+]*)", text) if may_wait and not self.ids.knows(text) else None
        if not parts:
            return known.one(text), 0
        name = known.one(parts[1])
        try:
            return name, COLUMN_KEYS["duration"].kind.check(cells.duration(parts[2]))
        except ValueError as error:
            raise InputError(str(error)) from None
