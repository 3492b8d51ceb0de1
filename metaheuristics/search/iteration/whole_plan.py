"""What the firms' rules make a matter of the whole plan: priorities, and costs that no one route has."""

from fieldmodel.arrays import Array, Arrays, Firm
from fieldmodel.arrays.clock import NEVER
from fieldmodel.compiler import inline, inner
from fieldmodel.timing.costs import balance_cost
from fieldmodel.timing.driving import larger, smaller
from fieldmodel.timing.joint import joint_cost
from metaheuristics.kernels.routes import LEFT_OUT, Routes
from metaheuristics.search.iteration.state import FirmState, State


@inline
def _joint_coupling(arrays: Arrays, firm: Firm, routes: Routes, own: FirmState) -> float:
    joint, count, jobs, apart = own.joint, 0, 0, 0.0
    for route in own.by_account:
        total, vehicle = routes.totals[route], arrays.vehicles[route]
        if total.size or vehicle.underway:
            member = joint.members[count]
            member.vehicle, member.first_job, member.size = route, jobs, total.size
            for position in range(1, total.size + 1):
                joint.jobs[jobs] = routes.visits[route, position].job
                jobs += 1
            count += 1
            apart += total.cost - total.shared - balance_cost(firm, vehicle, total.weight)
    return smaller(joint_cost(arrays, joint, count) - apart, NEVER)


@inner
def update_coupling(arrays: Arrays, routes: Routes, state: State, everywhere: bool) -> None:
    """Work out what the plan costs beyond its routes, after a change to those touched or to any."""
    if not (arrays.firm and state.firm):
        return
    control, firm, coupling = state.control[0], arrays.firm, 0.0
    if control.jointly:
        coupling = _joint_coupling(arrays, firm, routes, state.firm)
    elif firm.per_worst_minute > 0:
        for index in range(0 if everywhere else control.touched):
            before, now = state.saved_totals[index].worst, routes.totals[state.touched[index]].worst
            everywhere |= now != before and larger(now, before) >= control.worst
        if everywhere:
            control.worst = firm.late_floor
            for route in range(len(routes.totals)):
                control.worst = larger(control.worst, routes.totals[route].worst)
        coupling = firm.per_worst_minute * (control.worst - firm.late_floor)
    control.excess += coupling - control.coupling
    control.coupling = coupling


@inline
def leading(by_rank: Array) -> int:
    """The count of the highest rank that has one."""
    for rank in range(len(by_rank) - 1, 0, -1):
        if by_rank[rank]:
            return by_rank[rank]
    return by_rank[0]


@inline
def _change(arrays: Arrays, routes: Routes, state: State, job: int) -> int:
    """1 if the iteration leaves this must-serve job out, and -1 if it brings it in."""
    change = int(routes.route_of[job] == LEFT_OUT) - int(state.job_notes[job].absent_at >= 0)
    return change if arrays.jobs[job].must else 0


@inline
def outranked_penalties(arrays: Arrays, routes: Routes, state: State, tally: Array) -> float:
    """The iteration's penalties for jobs of a lower rank than the highest whose number left out has changed.

    Those do not count, since one job outweighs any number of lower ones.
    """
    count, top, penalties = state.control[0].pool, 0, 0.0
    for index in range(count):
        tally[arrays.jobs[state.pool[index].job].rank] += _change(
            arrays, routes, state, state.pool[index].job
        )
    for index in range(count):
        rank = arrays.jobs[state.pool[index].job].rank
        top = rank if tally[rank] and rank > top else top
    for index in range(count):
        job = state.pool[index].job
        tally[arrays.jobs[job].rank] = 0
        if arrays.jobs[job].rank < top:
            penalties += _change(arrays, routes, state, job) * state.job_notes[job].penalty
    return penalties
