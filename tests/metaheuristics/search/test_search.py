"""What only `search` does: threads, zones, and getting out of the traps of greedy insertion."""

import math
import threading

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.engine import Task
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from metaheuristics.search import Search
from metaheuristics.search.run import Run
from metaheuristics.search.zones import join_zones, split_zones


@pytest.mark.parametrize(("jobs", "rules"), [(60, "plain"), (400, "plain"), (400, "all")])
def test_threads_give_the_same_plan_again_and_make_just_the_iterations_asked(jobs, rules):
    problem = company(jobs, rules=rules)
    first, second = (fp.solve(problem, "search", iterations=23_001, threads=2, seed=3) for _ in range(2))
    assert first.routes == second.routes
    assert (first.iterations, first.status) == (23_001, "feasible")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_last_cost_reported_is_the_plans_own(threads):
    problem, seen = company(350, 35), []
    arrays = build_arrays(problem, tabulate=threads == 1)
    outcome = Search().solve(
        Task(problem, arrays, iterations=12_000, threads=threads, on_progress=seen.append)
    )
    scores = [(progress.missing, progress.cost) for progress in seen]
    assert scores == sorted(scores, reverse=True)
    assert scores[-1] == pytest.approx(plan_cost(arrays, outcome.routes))


def test_zones_share_out_every_job_and_route_and_keep_routes_whole():
    problem = company(300, 25)
    run = Run(Task(problem, build_arrays(problem), iterations=0))
    table = run.best.table
    zones = split_zones(run.arrays, run.proximity.flat_map, table, 3, np.random.default_rng(0))
    assert (sum(zone.jobs for zone in zones) == 1).all()
    assert (sum(zone.routes for zone in zones) == 1).all()
    for zone in zones:
        assert 80 <= zone.jobs.sum() <= 120
        assert all(zone.jobs[row[1 : row[0] + 1]].all() for row in table[zone.routes])
    assert (join_zones(zones, [table] * 3) == table).all()


def on_a_plane(points, workers, jobs):
    places = [{"id": f"p{number}", "x": x, "y": y} for number, (x, y) in enumerate([(0, 0), *points])]
    jobs = [{"id": f"j{number}", "place": f"p{number}", **job} for number, job in enumerate(jobs, 1)]
    return fp.Problem(places=places, workers=[{"start": "p0", **worker} for worker in workers], jobs=jobs)


def test_a_far_cluster_is_served_though_no_job_of_it_pays_alone():
    problem = on_a_plane([(100, 0)] * 30, [{"id": "van", "fixed_cost": 50}], [{"outsource_cost": 10}] * 30)
    assert fp.solve(problem, "search", iterations=3000, threads=1).cost == pytest.approx(250)


def test_two_hires_give_way_to_one_with_both_skills():
    hires = [
        {"id": "+".join(skills), "skills": skills, "fixed_cost": 100 + 20 * len(skills), "count": 5}
        for skills in (["gas"], ["power"], ["gas", "power"])
    ]
    problem = on_a_plane([(10, 0)] * 24, hires, [{"skills": ["gas"]}, {"skills": ["power"]}] * 12)
    plan = fp.solve(problem, "search", iterations=1000, threads=1)
    assert ([route.worker for route in plan.routes], plan.cost) == (["gas+power"], pytest.approx(160))


def test_one_long_route_round_a_circle_has_no_crossing():
    angles = np.random.default_rng(0).permutation(np.arange(1, 120)) * 2 * math.pi / 120
    points = [(50 * math.cos(angle) - 50, 50 * math.sin(angle)) for angle in angles]
    plan = fp.solve(on_a_plane(points, [{"id": "van"}], [{}] * 119), "search", iterations=3000, threads=1)
    assert plan.cost == pytest.approx(120 * 100 * math.sin(math.pi / 120), abs=0.01)


def test_an_error_in_a_callback_on_another_thread_reaches_the_caller():
    seen = []

    def fail_in_the_cycles(progress):
        if threading.current_thread() is not threading.main_thread():
            seen.append(progress)
            raise KeyError("from the callback")

    with pytest.raises(KeyError, match="from the callback"):
        fp.solve(company(150), "search", iterations=10**9, threads=2, on_progress=fail_in_the_cycles)
    assert seen


def test_a_price_that_dwarfs_the_legs_does_not_spoil_the_routes():
    problem = company(100, rules="plain")
    costs = []
    for price in (20, 1e7):
        # Two jobs at the same moment, for the one worker who may do either: one is always outsourced.
        worker = problem.workers[0]
        moment = worker.shifts[0][0]
        clash = {"place": worker.start, "duration": 1, "windows": [(moment, moment)], "workers": [worker.id]}
        jobs = [*problem.jobs, *({"id": name, "outsource_cost": price, **clash} for name in "ab")]
        costs.append(
            fp.solve(problem.replace(jobs=jobs), "search", iterations=20_000, threads=1).cost - price
        )
    assert costs[1] <= 1.03 * costs[0]


@pytest.mark.parametrize("tabulate", [False, True])
def test_a_long_route_round_a_circle_is_found_though_few_of_its_positions_are_tried(tabulate):
    angles = np.random.default_rng(0).permutation(150) * 2 * math.pi / 150
    places = [
        {"id": f"p{row}", "x": 50 * math.cos(at), "y": 50 * math.sin(at)} for row, at in enumerate(angles)
    ]
    jobs = [{"id": place["id"], "place": place["id"]} for place in places[1:]]
    problem = fp.Problem(places=places, jobs=jobs, workers=[{"id": "van", "start": "p0", "cost_per_km": 1}])
    arrays = build_arrays(problem, tabulate=tabulate)
    run = Run(Task(problem, arrays, iterations=20_000))
    run.improve()
    assert plan_cost(arrays, run.outcome().routes) == (0, pytest.approx(15_000 * math.sin(math.pi / 150)))
