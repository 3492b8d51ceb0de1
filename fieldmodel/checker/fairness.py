"""Each worker's fair share of the work, and how much of it a plan gives them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

from fieldmodel.checker.facts import Facts, shift_of, span
from fieldmodel.checker.verdict import Workload
from fieldmodel.plan import Route
from fieldmodel.problem import Job, Problem


def weight_of(job: Job, by: str) -> float:
    return job.duration * job.difficulty if by == "minutes" else 1.0


def fair_shares(problem: Problem, by: str) -> dict[str, list[float]]:
    """By worker, the share that falls to each shift of one copy."""
    lengths = {own.id: [end - start for start, end in map(span, own.shifts)] for own in problem.workers}
    staff = [worker for worker in problem.workers if worker.count]
    if not 0 < sum(sum(lengths[worker.id]) for worker in staff) < math.inf:
        lengths = {name: [1.0] * len(own) for name, own in lengths.items()}
    total = math.fsum(worker.count * length for worker in staff for length in lengths[worker.id])
    per_length = math.fsum(weight_of(job, by) for job in problem.jobs) / (total or 1)
    return {
        worker.id: [per_length * length if worker.count else 0.0 for length in lengths[worker.id]]
        for worker in problem.workers
    }


def workloads(facts: Facts, routes: Sequence[Route], by: str) -> tuple[Workload, ...]:
    """In the order of the workers. One whose `count` is 1 is listed even without a route."""
    shares, positions = fair_shares(facts.problem, by), defaultdict(list)
    for position, route in enumerate(routes):
        if route.stops:
            positions[route.worker].append(position)

    def weight(own: Iterable[int]) -> float:
        names = (name for position in own for name in routes[position].jobs)
        return math.fsum(weight_of(facts.jobs[name], by) for name in names if name in facts.jobs)

    loads = []
    for worker in facts.problem.workers:
        own = positions[worker.id]
        if worker.count == 1:
            loads.append(Workload(worker.id, tuple(own), weight(own), math.fsum(shares[worker.id])))
            continue
        for position in own:
            shift = shift_of(worker, routes[position].stops[0].end, routes[position].stops[-1].start)
            loads.append(Workload(worker.id, (position,), weight([position]), shares[worker.id][shift]))
    return tuple(loads)


def balance_cost(problem: Problem, loads: Iterable[Workload]) -> float:
    if problem.balance is None:
        return 0.0
    excess = math.fsum(load.excess for load in loads)
    return problem.balance.cost * (excess / 60 if problem.balance.by == "minutes" else excess)
