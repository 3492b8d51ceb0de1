"""The hybrid of simulated annealing and tabu search of Zuo, Li, Fu and Wu (2019)."""

import math

from fieldmodel.arrays import Arrays
from fieldmodel.engine import Outcome, Task
from fieldmodel.jit import inline, kernel
from fieldmodel.params import read_params
from metaheuristics.driver import Run, drive, finished, next_iteration, warm_up
from metaheuristics.greedy import Rule
from metaheuristics.hsats.paths import post_process, remove_random, solomon_insertion
from metaheuristics.hsats.personnel import check_skills, exchange_types, offer_empty_paths
from metaheuristics.hsats.state import HsatsParams, State, new_state
from metaheuristics.rng import uniform
from metaheuristics.routes import Routes
from metaheuristics.snapshot import beats, plan_totals, restore_plan, save_if_better, save_plan


@inline
def _construct(net: Arrays, routes: Routes, run: Run, state: State) -> None:
    """Section 3.2. It ends when the jobs still left out fit nowhere."""
    while True:
        solomon_insertion(net, routes, run, state, Rule(state.settings.delay_weight, True, True))
        save_if_better(net, routes, run.best)
        post_process(net, routes, run, state, 0)
        save_if_better(net, routes, run.best)
        if not save_if_better(net, routes, state.local_best) or state.local_best.score[0].missing == 0:
            return


@inline
def _optimise_paths(net: Arrays, routes: Routes, run: Run, state: State, temperature: float) -> float:
    """Section 3.3, on the plan that the change of types has left. Returns the temperature reached."""
    settings, local_best, no_impr = state.settings, state.local_best, 0
    for iteration in range(settings.round_iterations):
        if not next_iteration(run):
            break
        remove_random(net, routes, run, settings.rand)
        check_skills(net, routes, run, state)
        # Solomon's criterion knows no salaries or prices. Heeding them always would never open a path
        # that only pays with several jobs.
        rule = Rule(settings.delay_weight, uniform(run.rng) < 0.5, uniform(run.rng) < 0.5)
        solomon_insertion(net, routes, run, state, rule)
        post_process(net, routes, run, state, settings.tabu_length)
        totals = missing, cost = plan_totals(net, routes)
        no_impr = 0 if beats(totals, local_best) else no_impr + 1
        threshold = local_best.score[0].cost - temperature * math.log(1 - uniform(run.rng))
        if iteration == 0 or (missing, cost) <= (local_best.score[0].missing, threshold):
            save_plan(routes, totals, local_best)
            save_if_better(net, routes, run.best)
        if no_impr > settings.no_impr:
            restore_plan(net, routes, run.best)
            save_plan(routes, plan_totals(net, routes), local_best)
            no_impr = 0
        restore_plan(net, routes, local_best)
        temperature *= settings.cooling
    return temperature


@kernel
def _search(net: Arrays, routes: Routes, run: Run, state: State) -> None:
    """Section 3.5. A task with a limit repeats it from the best plan, at the starting temperature."""
    _construct(net, routes, run, state)
    while not finished(run):
        temperature = state.settings.temperature
        restore_plan(net, routes, run.best)
        for _ in range(state.settings.rounds):
            temperature = _optimise_paths(net, routes, run, state, temperature)
            if finished(run):
                return
            exchange_types(net, routes, run, state)
            offer_empty_paths(run, state)
        if run.own_rule:
            return


class Hsats:
    """Zuo et al. 2019: tabu search with annealing that also chooses which mix of skills to hire."""

    name = "hsats"

    def prepare(self) -> None:
        warm_up(self)

    def solve(self, task: Task) -> Outcome:
        state = new_state(task.arrays, read_params(HsatsParams, task.params))
        return drive(task, lambda routes, run: _search(task.arrays, routes, run, state))
