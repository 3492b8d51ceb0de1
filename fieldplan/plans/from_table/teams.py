"""A job for several workers has a row for each. What is noted on one of them holds for the others too."""

from collections import defaultdict
from collections.abc import Mapping

from fieldmodel.job_update import Update
from fieldmodel.problem import Problem


def with_teams(problem: Problem, updates: list[Update], planned: Mapping[str, str | None]) -> list[Update]:
    """`planned` has the worker on each job's row. A row with a start of its own speaks for itself."""
    teams: dict[str, list[str]] = defaultdict(list)
    for link in problem.links:
        if link.second.rpartition("#")[0] == link.first and (link.gap, link.from_) == ((0, 0), "start"):
            teams[link.first].append(link.second)
    by_job = {update.job: update for update in updates}
    for first, others in teams.items():
        team = [name for name in (first, *others) if planned.get(name)]
        noted = [own for name in team if (own := by_job.get(name)) and not own.copied]
        if not (noted := [own for own in noted if own.state not in (None, "cancelled")]):
            continue
        lead = max(noted, key=lambda own: (own.end is not None, own.state == "done", own.start is not None))
        taken = {own.worker for name in team if (own := by_job.get(name))}
        free = [worker for name in team if (worker := planned[name]) not in taken]
        for name in team:
            own = by_job.get(name) or Update(job=name, where=lead.where)
            is_behind = own.state is None or (own.state == "in progress" and own.start == lead.start)
            parts = {part: getattr(lead, part) for part in ("status", "start", "end")} if is_behind else {}
            if own.worker is None and planned[name] in taken and lead.has_begun and free:
                # The two have changed rows.
                parts["worker"] = next((w for w in free if w == planned[lead.job]), free[0])
            by_job[name] = own.model_copy(update=parts | {"copied": False}) if parts else own
    return list(by_job.values())
