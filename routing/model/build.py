"""Adding each family of rules to the model."""

from fieldmodel.engine import Task
from routing.model.assignment import add_assignment
from routing.model.balance import add_balance
from routing.model.caps import add_route_caps, add_total_hours
from routing.model.costs import add_costs
from routing.model.gaps import add_gaps
from routing.model.lateness import add_lateness
from routing.model.links import add_links
from routing.model.loads import add_loads
from routing.model.model import Model
from routing.model.network import Network
from routing.model.nights import price_nights
from routing.model.schedule import add_time, time_matters

SECONDS_PER_CELL = 5e-7
"""Roughly what building takes for each pair of jobs."""


def has_time_to_build(task: Task) -> bool:
    return task.remaining() > SECONDS_PER_CELL * len(task.arrays.jobs) ** 2


def build_model(task: Task, network: Network, night_breaks: bool) -> Model:
    model = Model(task, network)
    add_assignment(model)
    add_costs(model)
    add_loads(model)
    if len(network.links):
        add_links(model)
    if firm := network.arrays.firm:
        add_route_caps(model)
        add_balance(model, firm)
    # Only the user's own constraints could need time where it neither limits nor costs anything.
    if "customize" in task.params or time_matters(model):
        transits = add_time(model, night_breaks)
        if firm:
            add_total_hours(model)
            add_lateness(model, firm)
            price_nights(model)
            add_gaps(model, firm, transits)
    model.routing.time_taken = False
    return model
