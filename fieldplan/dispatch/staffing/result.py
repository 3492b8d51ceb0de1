"""The answer to a what-if: tables, text and files."""

import csv
import io
import os
from collections.abc import Iterable, Iterator
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fieldmodel import plan as model
from fieldmodel.checker.facts import Facts
from fieldmodel.checker.promises import broken_promises
from fieldmodel.checker.verdict import clock
from fieldmodel.files import write_atomically
from fieldmodel.problem import Problem
from fieldmodel.problem.firm_rules import priorities
from fieldplan.dispatch.staffing import chart
from fieldplan.dispatch.staffing.choosing import heads_used
from fieldplan.dispatch.staffing.copies import Counts
from fieldplan.imports import import_own
from fieldplan.outputs.paths import check_outputs
from fieldplan.plans.plan import Plan
from fieldplan.wording import counted, listing, money, table

if TYPE_CHECKING:
    import pandas as pd

SUFFIXES = (".html", ".svg", ".csv")
BAR_WIDTH = 24
Cells = list[tuple[Any, ...]]


def must_serve_left_out(problem: Problem, plan: model.Plan) -> list[int]:
    """Their priorities, highest first, so that the better plan has the smaller list."""
    left_out = {row.job for row in plan.unassigned}
    jobs = (job for job in problem.jobs if job.outsource_cost is None and job.id in left_out)
    return sorted((job.priority for job in jobs), reverse=True)


def promises_broken(problem: Problem, plan: model.Plan) -> int:
    return sum(1 for _ in broken_promises(Facts(problem), plan.routes))


class WhatIf:
    """Print it, `save` it, or read `table`, `mix` and the checked plans behind them."""

    def __init__(
        self,
        problem: Problem,
        found: dict[int, tuple[Counts, Plan]],
        mix: list[dict[str, Any]],
        hiring_plan: Plan | None,
    ) -> None:
        self.plans = {size: plan for size, (_, plan) in found.items()}
        """By number of workers."""
        self.hiring_plan = hiring_plan
        """The plan with new workers on offer, if they were."""
        self._problem, self._mix = problem, mix
        self._today = sum(worker.count for worker in problem.workers)
        self._has_priorities = len(priorities(problem)) > 1
        self._has_promises = any(job.promised for job in problem.jobs)
        self._rows = [self._row(size, counts, plan) for size, (counts, plan) in found.items()]
        for plan in filter(None, (*self.plans.values(), hiring_plan)):
            # It is no revision of the plan that it happened to start from.
            plan.changes, plan.revision, plan.withdrawn = [], 0, []

    def _row(self, size: int, counts: Counts, plan: Plan) -> dict[str, Any]:
        missing = len(unserved := must_serve_left_out(self._problem, plan))
        changes = ((counts[worker.id] - worker.count, worker.id) for worker in self._problem.workers)
        return {
            "workers": size,
            "used": sum(heads_used(self._problem, plan).values()),
            "cost": round(plan.cost, 2),
            "outsourcing_cost": round(plan.breakdown.outsourcing if plan.breakdown else 0, 2),
            "outsourced": len(plan.unassigned) - missing,
            "missing": missing,
            "change": ", ".join(f"{more:+} {name}" for more, name in changes if more),
            "complete": not missing,
            "unserved": unserved,
            **({"broken_promises": promises_broken(self._problem, plan)} if self._has_promises else {}),
        }

    def _columns(self) -> list[dict[str, Any]]:
        """The rows as users get them."""
        rows = [dict(row) for row in self._rows]
        for row in rows:
            unserved = row.pop("unserved")
            if self._has_priorities:
                row["missing_priority"] = max(unserved, default=None)
        return rows

    @property
    def table(self) -> "pd.DataFrame":
        """A row per size: workers, used, cost, outsourcing_cost, outsourced, missing, change and complete.

        The cost holds nothing for the `missing` must-serve jobs, so compare it only where `complete` is true.
        Where they have priorities, `missing_priority` is the highest among them. Where jobs are
        promised, `broken_promises` counts those that are not kept.
        """
        return _frame(self._columns())

    @property
    def mix(self) -> "pd.DataFrame":
        """A row per set of skills: skills, available, used, hired and jobs."""
        return _frame(self._mix)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the chart and tables as .html, the chart as .svg, or the table of sizes as .csv."""
        path = Path(path)
        check_outputs([path], SUFFIXES, after_work=True)
        writers = {".html": self._html, ".svg": lambda: chart.svg(self._rows, self._today), ".csv": self._csv}
        write_atomically(path, writers[path.suffix.lower()]())

    def _size_cells(self) -> Cells:
        cells: Cells = [("Workers", "Used", "Cost", "Outsourcing", "Outsourced", "Unserved", "Change")]
        for row in self._rows:
            change = row["change"].split(", ")
            shown = ", ".join(change[:4]) + (f" and {len(change) - 4} more" if len(change) > 4 else "")
            costs = _cost_text(row["cost"], row["missing"]), money(row["outsourcing_cost"])
            unserved = row["missing"]
            if unserved and self._has_priorities:
                unserved = f"{unserved}, up to priority {row['unserved'][0]}"
            cells.append((row["workers"], row["used"], *costs, row["outsourced"], unserved, shown or "today"))
        return cells

    def _mix_cells(self) -> Cells:
        rows = [row for row in self._mix if row["used"] or row["hired"] or len(self._mix) <= 20]
        cells = [
            (row["available"], row["used"], row["hired"], row["jobs"], row["skills"] or "none")
            for row in rows
        ]
        return [("Available", "Used", "To hire", "Jobs", "Skills"), *cells]

    def _mix_title(self) -> str:
        if (plan := self.hiring_plan) is None:
            return "Skills used by today's workforce"
        hires = counted(sum(row["hired"] for row in self._mix), "hire")
        missing = len(must_serve_left_out(self._problem, plan))
        outsourced = len(plan.unassigned) - missing
        return f"Skills with {hires}: cost {_cost_text(plan.cost, missing)}, {outsourced} outsourced"

    def __str__(self) -> str:
        bars = ["# routes, + outsourcing", *self._bars()]
        sizes = [(*cells[:-1], bar, cells[-1]) for cells, bar in zip(self._size_cells(), bars, strict=True)]
        mix = f"{self._mix_title()}\n{table(self._mix_cells(), right=range(4))}"
        return "\n\n".join([table(sizes, right=range(6)), "\n".join(self._findings()), mix])

    def _bars(self) -> Iterator[str]:
        priced = chart.comparable(self._rows)
        scale = BAR_WIDTH / (max(row["cost"] for row in priced) or 1)
        for row in self._rows:
            if row in priced:
                own = round(scale * (row["cost"] - row["outsourcing_cost"]))
                yield "#" * own + "+" * (round(scale * row["cost"]) - own)
            else:
                yield " incomplete ".center(BAR_WIDTH, "!")

    def _findings(self) -> Iterator[str]:
        if best := chart.cheapest(self._rows):
            size = counted(best["workers"], "worker")
            yield f"The cheapest size that serves every must-serve job is {size}, at {money(best['cost'])}."
        else:
            fewest = chart.left_out(chart.comparable(self._rows)[0])
            yield f"No size serves every must-serve job. The best has {fewest}."
        if broken := [
            f"{row['broken_promises']:,} with {counted(row['workers'], 'worker')}"
            for row in self._rows
            if row.get("broken_promises")
        ]:
            yield f"Promises that are not kept: {listing(broken, 8)}."
        if (now := next(iter(self.plans.values())).now) is not None:
            yield f"What has happened stays, so the sizes differ only from {clock(now)} on."
        if any(row["missing"] for row in self._rows):
            yield "Unserved jobs must be served and have no price, so a cost that lacks them is no saving."

    def __repr__(self) -> str:
        return f"<WhatIf: {min(self.plans)} to {max(self.plans)} workers>"

    def _repr_html_(self) -> str:
        return chart.section(
            f"<h2>{escape(self._title())}</h2>",
            f"<p>{' '.join(self._findings())}</p>",
            chart.svg(self._rows, self._today),
            chart.html_table(self._size_cells(), [not row["complete"] for row in self._rows]),
            f"<h3>{self._mix_title()}</h3>",
            chart.html_table(self._mix_cells()),
        )

    def _title(self) -> str:
        return "Cost by size of workforce" + (f": {self._problem.name}" if self._problem.name else "")

    def _html(self) -> str:
        return chart.page(self._title(), self._repr_html_())

    def _csv(self) -> str:
        as_text = import_own("instances.tables.sheets.escape").escape
        text, rows = io.StringIO(), self._columns()
        writer = csv.DictWriter(text, list(rows[0]))
        writer.writeheader()
        writer.writerows(row | {"change": as_text(row["change"])} for row in rows)
        return text.getvalue()


def _cost_text(cost: float, missing: int) -> str:
    """A cost never stands alone where it lacks must-serve jobs."""
    return money(cost) + (f" + {missing:,} unserved" if missing else "")


def _frame(rows: Iterable[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows))
