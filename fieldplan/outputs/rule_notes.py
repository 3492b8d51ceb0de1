"""What the plan's text says of the firms' rules, links, loads, facts and promises."""

from collections.abc import Mapping

from fieldmodel import checker
from fieldmodel.checker.facts import SLACK
from fieldmodel.plan import Plan
from fieldmodel.problem import Problem
from fieldplan.outputs.actuals import progress_text
from fieldplan.outputs.cargo import Cargo
from fieldplan.outputs.link_notes import LinkNotes
from fieldplan.outputs.promises import promise_text, standings
from fieldplan.outputs.rows import numbered
from fieldplan.outputs.timekeeping import Absences, delays, overrun, uses_of, weight_text
from fieldplan.wording import Calendar, counted, table


class RuleNotes:
    """Routes and stops go by their positions. Every note is empty for a problem without its rule."""

    def __init__(self, plan: Plan, problem: Problem | None, calendar: Calendar) -> None:
        self.plan, self.problem, self.calendar, self.uses = plan, problem, calendar, uses_of(problem)
        self.absences = Absences(problem).on_the_way
        self.jobs = {job.id: job for job in problem.jobs} if problem else {}
        self.links, self.cargo = LinkNotes(plan, problem), Cargo(plan, problem)
        promised = any(job.promised for job in self.jobs.values())
        verdict = checker.check(problem, plan) if problem and (promised or any(self.uses)) else None
        self.standings = standings(plan, problem, verdict) if problem and verdict is not None else []
        self.routes, self.workloads = (verdict.routes, verdict.workloads) if verdict is not None else ((), ())

    def of_stop(self, route: int, position: int) -> list[str]:
        own = self.plan.routes[route]
        if (stop := own.stops[position]).kind == "start":
            return self.cargo.of_start(next(iter(own.jobs), None))
        job = self.jobs.get(stop.job or "")
        promise = promise_text(job.promised if job else None, self._span)
        notes = [note for note in (progress_text(job), promise and f"promised {promise}") if note]
        if job and job.due is not None:
            late = self.routes[route].late[position]
            notes += [f"due {self.calendar.time(job.due)}", *[f"{overrun(late)} late"] * (late > SLACK)]
        return notes + self.links.of_job(stop.job, self.calendar.time) + self.cargo.of_job(stop.job)

    def of_route(self, route: int) -> list[str]:
        if not self.routes:
            return []
        late, overtime = len(delays([self.routes[route]])), self.routes[route].overtime
        return [f"{late} late"] * (late > 0) + [f"{overrun(overtime)} overtime"] * (overtime > SLACK)

    def of_left_out(self, name: str) -> list[str]:
        """One cell, or none where no job has a priority. That of an outsourced job has no effect."""
        job = self.jobs.get(name)
        return [f"priority {job.priority}" if job and job.outsource_cost is None else ""] * self.uses.priority

    def _span(self, start: float, end: float | None) -> str:
        return self.calendar.time(start) if end == start else self.calendar.span(start, end)

    def promises(self) -> str:
        rows = [(each.job.id, each.state, each.why) for each in self.standings if each.state != "kept"]
        if not rows:
            return "Promises: all kept" if self.standings else ""
        return "Promises\n" + table(rows, indent="  ")

    def totals(self) -> str:
        lines = []
        if late := delays(self.routes):
            worst = f" in all, and {overrun(max(late))} at worst" if len(late) > 1 else ""
            lines.append(f"Late: {counted(len(late), 'job')}, by {overrun(sum(late))}{worst}")
        elif self.uses.due:
            lines.append("Late: none")
        if overtime := [totals.overtime for totals in self.routes if totals.overtime > SLACK]:
            lines.append(f"Overtime: {overrun(sum(overtime))} on {counted(len(overtime), 'route')}")
        elif self.uses.overtime:
            lines.append("Overtime: none")
        return "\n".join(lines)

    def fair_shares(self, names: Mapping[str, str]) -> str:
        if self.problem is None or self.problem.balance is None or not self.workloads:
            return ""
        by, numbers = self.problem.balance.by, [number for number, _ in numbered(self.plan)]
        counts = {worker.id: worker.count for worker in self.problem.workers}
        rows = [("", "Work" if by == "minutes" else "Jobs", "Share", "Above")]
        for load in self.workloads:
            route = "" if counts[load.worker] == 1 else f" (route {numbers[load.routes[0]]})"
            weight, share, excess = (weight_text(each, by) for each in (load.weight, load.share, load.excess))
            rows.append(
                (names.get(load.worker, load.worker) + route, weight, share, excess if load.excess else "")
            )
        return "Fair shares\n" + table(rows, right={1, 2, 3}, indent="  ")
