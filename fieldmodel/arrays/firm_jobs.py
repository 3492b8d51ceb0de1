"""What the firms' rules add to the arrays of jobs."""

from collections import defaultdict

import numpy as np

from fieldmodel.arrays import FIRM_JOB, FIRM_WINDOW, TERM, Array, Firm, widened
from fieldmodel.arrays.clock import NEVER, WorkingClock
from fieldmodel.arrays.commitments import Commitments
from fieldmodel.problem import Problem
from fieldmodel.problem.firm_rules import priorities


def add_firm_jobs(
    problem: Problem, clock: WorkingClock, plain: Array, plain_windows: Array, commitments: Commitments
) -> tuple[Array, Array, Firm, list[int]]:
    """The jobs and windows with their further fields, `Arrays.firm`, and the group of each worker."""
    given, jobs, windows = problem.jobs, widened(plain, FIRM_JOB), widened(plain_windows, FIRM_WINDOW)
    jobs["usual_work"] = jobs["work"]
    jobs["setup"] = [job.setup for job in given]
    jobs["due"] = [NEVER if job.due is None else job.due for job in given]
    jobs["per_late_minute"] = [0 if job.due is None else job.late_cost_per_hour / 60 for job in given]
    jobs["preference"] = [job.preference_cost if job.preferred_workers else 0 for job in given]
    ranks = {priority: rank for rank, priority in enumerate(priorities(problem))}
    jobs["rank"] = [ranks[job.priority] if job.outsource_cost is None else 0 for job in given]
    per_excess = 0.0
    if balance := problem.balance:
        jobs["weight"] = jobs["work"] if balance.by == "minutes" else 1
        per_excess = balance.cost / 60 if balance.by == "minutes" else balance.cost
    terms, groups = _terms(problem, jobs)
    _end_within_windows(problem, jobs, windows)
    for job, own in zip(jobs, given, strict=True) if commitments.start_by else ():
        if own.id in commitments.start_by and job["end_window"] > job["first_window"]:
            latest = min(job["latest"], clock.at_or_before(commitments.start_by[own.id]))
            job["latest"] = windows["close"][job["first_window"]] = latest
    per_worst_minute = problem.worst_late_cost_per_hour / 60 * bool((jobs["due"] < NEVER).any())
    firm = Firm(
        terms=terms,
        offsets=np.array(clock.starts, float) - clock.opens,
        rank_sizes=np.bincount(jobs["rank"][jobs["must"]], minlength=1).astype(np.int64),
        per_excess=float(per_excess),
        per_worst_minute=float(per_worst_minute),
        late_floor=float(commitments.worst_late),
        has_lateness=bool(per_worst_minute or jobs["per_late_minute"].any()),
    )
    return jobs, windows, firm, groups


def _terms(problem: Problem, jobs: Array) -> tuple[Array, list[int]]:
    """Workers' own durations, set-ups and preferences, once for each group of workers who have the same."""
    efficiency = {worker.id: worker.efficiency for worker in problem.workers}
    by_worker = defaultdict(list)
    for row, job in enumerate(problem.jobs):
        preferred = set(job.preferred_workers if job.preference_cost else ())
        for name in preferred.union(job.durations, job.setups):
            times = job.durations.get(name, -1.0), job.setups.get(name, -1.0)
            by_worker[name].append((row, *times, name in preferred))
        if job.durations:
            least = min(minutes * efficiency[name] for name, minutes in job.durations.items())
            jobs["work"][row] = min(jobs["work"][row], least)
    numbers: dict[tuple[tuple[int, float, float, bool], ...], int] = {}
    groups = [
        numbers.setdefault(tuple(by_worker[name]), len(numbers)) if name in by_worker else -1
        for name in efficiency
    ]
    rows = sorted((job, group, *term) for own, group in numbers.items() for job, *term in own)
    counts = np.bincount(np.array([row[0] for row in rows], int), minlength=len(jobs))
    jobs["end_term"] = np.cumsum(counts)
    jobs["first_term"] = np.cumsum(counts) - counts
    terms = [(minutes, setup, group, preferred) for _, group, minutes, setup, preferred in rows]
    return np.array(terms, TERM), groups


def _end_within_windows(problem: Problem, jobs: Array, windows: Array) -> None:
    jobs["finish_by"] = windows["finish_by"] = 2 * NEVER
    fastest = max((worker.efficiency for worker in problem.workers), default=1.0)
    for row, given in enumerate(problem.jobs):
        if given.finish_in_window and given.windows:
            job = jobs[row]
            if len(own := windows[job["first_window"] : job["end_window"]]):
                own["finish_by"] = own["close"]
                own["close"] = np.maximum(own["open"], own["close"] - job["work"] / fastest)
                job["finish_by"], job["latest"] = own["finish_by"][-1], own["close"][-1]
