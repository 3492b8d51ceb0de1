"""The quick timing of a route with one break agrees with the labels."""

import math
import random

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays.build import Commitments, build_arrays
from fieldmodel.timing import route_cost
from metaheuristics.kernels.moves import splice
from metaheuristics.kernels.routes import new_routes
from tests.support.lines import job, on_a_line


def random_route(draw, several_windows):
    def window(latest=200):
        opens = draw.randrange(0, latest, 5)
        return [opens, opens + draw.choice([0, 10, 40, 150])]

    def windows():
        return [window() for _ in range(draw.choice([0, 0, 1, 1, 2, 3] if several_windows else [0, 1]))]

    worker = {
        "shifts": [[draw.choice([0, 20, 60]), draw.choice([250, 400])]],
        "breaks": [{"duration": draw.choice([5, 30]), "window": window(150)}] * (draw.random() < 0.9),
        "cost_per_hour": draw.choice([0, 60]),
        "max_duration": draw.choice([None, None, 90, 150]),
        "end": draw.choice(["0", "10", None]),
    }
    jobs = [job(draw.randrange(0, 25, 5), draw.choice([0, 10, 30]), windows=windows()) for _ in range(4)]
    jobs.sort(key=lambda own: own["windows"][:1] or [window()])
    problem = on_a_line(jobs, [worker])
    return build_arrays(problem, Commitments({"w1": 0} if draw.random() < 0.2 else {})), draw.randint(1, 4)


@pytest.mark.parametrize("relaxed", [False, True])
def test_a_route_keeps_its_rules_exactly_when_the_labels_say_so_and_at_their_cost(relaxed):
    draw, feasible = random.Random(0), 0
    for _ in range(1500):
        arrays, size = random_route(draw, several_windows=not relaxed)
        routes = new_routes(arrays)
        size = min(size, routes.visits.shape[1] - 2)
        routes.penalties["relaxed"] = relaxed
        cost = splice(arrays, routes, 0, (1, 1), np.arange(size))
        assert cost < math.inf or not relaxed
        cost = math.inf if routes.totals["late"][0] else cost
        assert cost == pytest.approx(route_cost(arrays, 0, range(size)), abs=1e-4)
        feasible += cost < math.inf
    assert 500 < feasible < 1300


def test_relaxed_cycles_end_with_every_break_in_place():
    day = fp.generate("company", jobs=40, workers=4)
    problem = day.replace(jobs=[own.replace(windows=own.windows[:1], outsource_cost=90) for own in day.jobs])
    plan = fp.solve(problem, "search", iterations=40_000, threads=1)
    assert plan.unassigned and any(stop.kind == "break" for route in plan.routes for stop in route.stops)
