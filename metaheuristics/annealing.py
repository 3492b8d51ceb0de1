"""Han's (2016) simulated annealing (section 4.3.2), from the local optimum of `descent`."""

import math
from typing import NamedTuple

from pydantic import Field

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Outcome, Task
from fieldmodel.jit import inner, kernel
from fieldmodel.params import read_params
from metaheuristics.descent import local_optimum
from metaheuristics.driver import Run, drive, finished, next_iteration, warm_up
from metaheuristics.han.neighbours import SWAP, TRANSFER, adopt, random_neighbour
from metaheuristics.han.state import MOST, DescentParams, State, new_state
from metaheuristics.rng import uniform
from metaheuristics.routes import Routes
from metaheuristics.snapshot import restore_plan, save_if_better

HOT, COLD = 0.3, 0.01
"""Where a further schedule starts and ends, as shares of the cost per job."""


class AnnealingParams(DescentParams):
    start_share: float = Field(0.2, ge=0)
    """The first temperature, as a share of the first plan's cost."""
    cooling: float = Field(0.95, ge=0, le=1)
    temperatures: int = Field(50, ge=1, le=MOST)
    moves: int = Field(100, ge=1, le=MOST)
    """Of each neighbourhood at each temperature."""


class _Schedule(NamedTuple):
    start: float
    cooling: float
    temperatures: int
    moves: int


@inner
def _anneal(net: Arrays, routes: Routes, run: Run, state: State, schedule: _Schedule) -> bool:
    """Cool from the best plan, with transfers and then swaps at each temperature. False if there are none."""
    restore_plan(net, routes, run.best)
    temperature, before = schedule.start, run.iterations[0]
    for _ in range(schedule.temperatures):
        for kind in (TRANSFER, SWAP):
            for _ in range(schedule.moves):
                change, neighbour = random_neighbour(net, routes, run, state, kind)
                if change == math.inf or not next_iteration(run):
                    break
                if change <= -temperature * math.log(1 - uniform(run.rng)):
                    adopt(net, routes, state, routes.route_of[neighbour.job])
                    adopt(net, routes, state, neighbour.route)
                    if change < 0:
                        save_if_better(net, routes, run.best)
        if finished(run) or run.iterations[0] == before:
            return False
        temperature *= schedule.cooling
    return True


@kernel
def _search(net: Arrays, routes: Routes, run: Run, state: State, shares: _Schedule) -> None:
    local_optimum(net, routes, run, state, False)
    start, cooling, temperatures, moves = shares
    schedule = _Schedule(start * run.best.score[0].cost, cooling, temperatures, moves)
    # The thesis's temperatures grow with the whole plan's cost, and past some 50 jobs never get low enough to
    # gain anything. So what a limit leaves goes to ever slower schedules that follow the cost of one job.
    while _anneal(net, routes, run, state, schedule) and not run.own_rule:
        per_job = run.best.score[0].cost / len(net.jobs)
        schedule = _Schedule(HOT * per_job, (COLD / HOT) ** (1 / temperatures), temperatures, moves)
        moves += moves // 2 + 1 if moves < MOST else 0


class Annealing:
    """Han 2016: simulated annealing over random transfers and swaps."""

    name = "annealing"

    def prepare(self) -> None:
        warm_up(self)

    def solve(self, task: Task) -> Outcome:
        params = read_params(AnnealingParams, task.params)
        state = new_state(task.arrays, params)
        shares = _Schedule(
            float(params.start_share), float(params.cooling), params.temperatures, params.moves
        )
        return drive(task, lambda routes, run: _search(task.arrays, routes, run, state, shares))
