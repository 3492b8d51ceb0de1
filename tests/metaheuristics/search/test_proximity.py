import numpy as np

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.timing import route_cost
from instances.generators.company import company
from metaheuristics.search.iteration import proximity
from metaheuristics.search.iteration.proximity import measure_proximity, renumbered


def test_putting_the_places_in_map_order_still_waives_a_set_up_at_the_start():
    points = np.random.default_rng(0).uniform(0, 50, (320, 2))
    problem = fp.Problem(
        places=[{"id": row, "x": x, "y": y} for row, (x, y) in enumerate(points.tolist())],
        travel={"km": np.linalg.norm(points[:, None] - points, axis=2)},
        workers=[{"id": "van", "start": "0", "cost_per_hour": 60}],
        jobs=[{"id": row, "place": row, "duration": 10, "setup": 30} for row in range(320)],
    )
    arrays = renumbered(build_arrays(problem))
    assert arrays.jobs["place"][0] != 0 and route_cost(arrays, 0, [0]) == 10


def test_among_many_starts_each_job_still_knows_its_cheapest_vehicle(monkeypatch):
    arrays = build_arrays(company(2000, rules="plain"))
    in_full = measure_proximity(arrays).near_kinds
    monkeypatch.setattr(proximity, "MOST_STARTS_RANKED", 100)
    local = measure_proximity(arrays).near_kinds
    assert (local[:, 0] == in_full[:, 0]).all() and (local[:, :8] >= 0).sum() == (in_full[:, :8] >= 0).sum()
