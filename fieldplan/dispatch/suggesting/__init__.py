"""The best few places in a plan for one more job, or for a linked group of jobs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fieldmodel import plan as model
from fieldmodel.problem import Link, Place, Problem
from fieldplan.dispatch.replanning.terms import Ids, Moment, read_terms
from fieldplan.dispatch.suggesting.adviser import Adviser
from fieldplan.dispatch.suggesting.request import Wanted, with_job, with_jobs
from fieldplan.dispatch.suggesting.slots import read_width
from fieldplan.dispatch.suggesting.suggestion import Suggestion
from fieldplan.plans.checking import require_plan
from fieldplan.problems import require_problem

__all__ = ["Adviser", "Suggestion", "suggest", "with_job"]


def suggest(
    problem: Problem,
    plan: model.Plan,
    job: Wanted | Sequence[Wanted],
    count: int = 3,
    *,
    place: Place | Mapping[str, Any] | None = None,
    links: Iterable[Link | Mapping[str, Any]] = (),
    window: float | str | None = None,
    now: Moment | None = None,
    pin_worker: Ids = (),
    pin_time: Ids = (),
    off_duty: Iterable[str] = (),
    recall: Ids = (),
    not_done: Ids = (),
) -> list[Suggestion]:
    """The cheapest workers and times for a job, best first and one per worker and shift. Empty if none fits.

    Args:
        job: A new job, the id of one in the problem that is on no route of the plan, or a list of those to
            be fitted in together. A dict may be in the words of a spreadsheet's row, such as `lat`, `lon`,
            clock times and `workers needed`. Jobs that its links need and that the plan lacks come with it.
        count: The most suggestions wanted.
        place: The job's place, if the problem does not list it yet.
        links: New links, among the jobs or to those of the plan.
        window: A width, in minutes or such as "2h". There is then one suggestion per window of that width.
        now: What has started by then stays. This and the arguments after it are those of `solve`.
    """
    require_problem(problem)
    require_plan(plan, "plan")
    width = read_width(window)
    problem, names = with_jobs(problem, job, place, links)
    terms = read_terms(problem, plan, now, pin_worker, pin_time, off_duty, recall, not_done=not_done)
    return Adviser(problem, plan, names, terms, width).best(count)
