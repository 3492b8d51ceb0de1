"""What the brute force counts over a whole plan: the jobs left out, outsourcing and fair shares."""

from collections import Counter


def left_out(problem, served):
    """For each priority among the must-serve jobs, highest first, how many are not among these ids."""
    musts, served = [job for job in problem.jobs if job.outsource_cost is None], set(served)
    counts = Counter(job.priority for job in musts if job.id not in served)
    return tuple(counts[level] for level in sorted({job.priority for job in musts}, reverse=True))


def jobs_in(problem, done):
    return [job for row, job in enumerate(problem.jobs) if done >> row & 1]


def outsourcing(problem, done):
    return sum(job.outsource_cost or 0 for job in jobs_in(problem, ~done))


def _weight(problem, jobs):
    """In the unit that has the price: hours, or jobs."""
    if problem.balance is None or problem.balance.by == "jobs":
        return len(jobs)
    return sum(job.duration * job.difficulty for job in jobs) / 60


def fair_shares(problem, worker):
    """The fair share of each of the worker's shifts."""
    shifts = [(own.count, *shift) for own in problem.workers if own.count for shift in own.shifts]
    alike = any(end is None for *_, end in shifts) or all(start == end for _, start, end in shifts)
    total = sum(count * (1 if alike else end - start) for count, start, end in shifts)
    whole = _weight(problem, problem.jobs)
    return [whole * (1 if alike else end - start) / total for start, end in worker.shifts if worker.count]


def imbalance(problem, done, share):
    """The price of one person's work above their share."""
    if problem.balance is None:
        return 0
    return problem.balance.cost * max(0, _weight(problem, jobs_in(problem, done)) - share)
