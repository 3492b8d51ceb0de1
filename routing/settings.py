"""The engine's parameters, and the OR-Tools search that they stand for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from ortools.constraint_solver.routing_enums_pb2 import FirstSolutionStrategy, LocalSearchMetaheuristic
from ortools.constraint_solver.routing_ils_pb2 import RuinCompositionStrategy
from ortools.util.optional_boolean_pb2 import BOOL_FALSE
from pydantic import BeforeValidator

from fieldmodel.params import Params

if TYPE_CHECKING:
    from routing.model.model import Model

COSTLY_MOVES = ("_lns", "expensive_chain", "insert_unperformed", "lin_kernighan", "swap_active_chain")
SAVINGS_NEIGHBOURS = 100
STRINGS_PER_ROUTES = 3
"""Ruins of strings of jobs for each ruin of whole routes."""
SHORT_STRINGS, LONG_STRINGS = (5, 15), (10, 10)
"""A ruin removes strings of at most so many jobs from neighbouring routes, and about so many in all."""
SPELLINGS = {"ils": "iterated_local_search", "gls": "guided_local_search"}


def _spelt(name: Any) -> Any:
    if not isinstance(name, str):
        return name
    name = name.strip().lower().replace("-", "_")
    return SPELLINGS.get(name, name)


FirstSolution = Literal[
    "automatic",
    "path_cheapest_arc",
    "path_most_constrained_arc",
    "savings",
    "parallel_savings",
    "christofides",
    "all_unperformed",
    "best_insertion",
    "parallel_cheapest_insertion",
    "sequential_cheapest_insertion",
    "local_cheapest_insertion",
    "local_cheapest_cost_insertion",
    "global_cheapest_arc",
    "local_cheapest_arc",
    "first_unbound_min_value",
]
Metaheuristic = Literal[
    "iterated_local_search", "guided_local_search", "simulated_annealing", "tabu_search", "greedy_descent"
]


class RoutingParams(Params):
    first_solution: Annotated[FirstSolution, BeforeValidator(_spelt)] | None = None
    metaheuristic: Annotated[Metaheuristic, BeforeValidator(_spelt)] = "iterated_local_search"
    parts: bool | None = None
    """Search a few routes at a time. By default, where the problem is large."""
    nights: Literal["gaps", "breaks"] = "breaks"
    """Nights as break intervals, or only as gaps in the jobs' windows."""
    customize: Callable[[Any], object] | None = None
    """Called with the `Model` before it is closed."""


class Perturbation(NamedTuple):
    """How iterated local search moves on from a solution."""

    first_temperature: float
    final_temperature: float
    """Of its annealing, in money."""
    descend: bool
    """Follow each ruin and recreate with a local search, which makes it several times slower."""
    whole_routes: bool
    """Now and then ruin two routes whole, which lets them trade workers."""


def configure(model: "Model", params: RoutingParams, perturbation: Perturbation | None) -> None:
    """Fill in `model.search`, all but its limits. Without a perturbation it ends at its first solution."""
    search = model.search
    first = params.first_solution or "local_cheapest_insertion"
    search.first_solution_strategy = getattr(FirstSolutionStrategy, first.upper())
    search.savings_parameters.neighbors_ratio = min(1.0, SAVINGS_NEIGHBOURS / model.network.size)
    # The exact timing sets the clock times. OR-Tools would solve a linear program for each route it tries.
    search.disable_scheduling_beware_this_may_degrade_performance = True
    if perturbation is None:
        return
    if params.metaheuristic != "iterated_local_search":
        search.local_search_metaheuristic = getattr(LocalSearchMetaheuristic, params.metaheuristic.upper())
        return
    search.use_iterated_local_search = True
    # Ruin and recreate does the work of these costly moves, and more rounds are worth more than deeper ones.
    # Under the firms' rules, even the one descent from the starting plan would take most of a round.
    no_moves = model.network.arrays.firm and not perturbation.descend
    for move in search.local_search_operators.DESCRIPTOR.fields:
        if no_moves or any(word in move.name for word in COSTLY_MOVES):
            setattr(search.local_search_operators, move.name, BOOL_FALSE)
    iterated = search.iterated_local_search_parameters
    iterated.improve_perturbed_solution = perturbation.descend
    ruin = iterated.ruin_recreate_parameters
    for _ in range(STRINGS_PER_ROUTES if perturbation.whole_routes else 1):
        strings = ruin.ruin_strategies.add().sisr
        sizes = LONG_STRINGS if perturbation.whole_routes else SHORT_STRINGS
        strings.max_removed_sequence_size, strings.avg_num_removed_visits = sizes
        strings.bypass_factor = 0.01
    if perturbation.whole_routes:
        ruin.ruin_strategies.add().spatially_close_routes.num_ruined_routes = 2
        ruin.ruin_composition_strategy = RuinCompositionStrategy.RUN_ONE_RANDOMLY
    insertion = ruin.recreate_strategy.parameters.local_cheapest_insertion
    insertion.insertion_sorting_properties.append(insertion.SORTING_PROPERTY_RANDOM)
    annealing = iterated.reference_solution_acceptance_strategy.simulated_annealing
    annealing.initial_temperature = max(1.0, perturbation.first_temperature * model.money.scale)
    annealing.final_temperature = max(1.0, perturbation.final_temperature * model.money.scale)
