"""Rounded legs that are worked out from coordinates are those of a rounded matrix."""

import math

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays import legs
from instances.writing.problem import write_problem
from tests.support.lines import job, on_a_line

WAYS = {
    "nearest": lambda km: math.floor(km + 0.5),
    "up": math.ceil,
    "truncate-1": lambda km: math.floor(10 * km) / 10,
}


def twins(way, count=30):
    points = np.random.default_rng(0).uniform(0, 12, (count, 2)).tolist()
    problem = fp.Problem(
        places=[{"id": row, "x": x, "y": y} for row, (x, y) in enumerate(points)],
        travel={"rounding": way},
        workers=[{"id": "van", "start": "0", "count": 5, "capacity": 8, "shifts": [[0, 60]]}],
        jobs=[{"id": row, "place": row, "load": 1, "duration": 2} for row in range(1, count)],
    )
    return problem, problem.replace(
        travel={"km": [[WAYS[way](math.dist(a, b)) for b in points] for a in points]}
    )


@pytest.mark.parametrize("engine", ["search", "cpsat", "routing"])
@pytest.mark.parametrize("way", WAYS)
def test_without_a_table_a_plan_costs_what_it_does_with_the_matrix(way, engine, monkeypatch):
    monkeypatch.setattr(legs, "MOST_TABULATED", 0)
    problem, with_matrix = twins(way)
    plan = fp.solve(problem, engine, iterations=60, threads=1, bound=True)
    verdict = fp.check(with_matrix, plan)
    assert verdict.ok and not plan.unassigned and verdict.cost == pytest.approx(plan.cost)
    assert plan.bound <= fp.solve(with_matrix, "search", iterations=5000, threads=1).cost + 1e-6


@pytest.mark.parametrize(("way", "km"), [("truncate-1", 2.3), ("up-1", 2.3), ("nearest", 2), ("none", 2.3)])
def test_a_leg_on_a_step_stays_there(way, km):
    plan = fp.solve(on_a_line([job(2.3)], travel={"rounding": way}), iterations=1)
    assert plan.cost == pytest.approx(2 * km)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_rounding_is_kept_in_a_file(suffix, tmp_path):
    problem, _ = twins("truncate-1", 4)
    write_problem(problem, tmp_path / f"problem.{suffix}")
    assert fp.read(tmp_path / f"problem.{suffix}").travel.rounding == "truncate-1"


@pytest.mark.parametrize(
    ("travel", "message"),
    [
        ({"rounding": "sideways"}, "unknown rounding 'sideways'"),
        ({"rounding": "up", "km": [[0, 1], [1, 0]]}, "goes with no matrix"),
        ({"rounding": "up", "profiles": {"bike": {}}}, "and no profile"),
    ],
)
def test_a_rounding_that_cannot_apply_is_a_mistake(travel, message):
    with pytest.raises(fp.InputError, match=f"travel.rounding: .*{message}"):
        on_a_line([job(1)], travel=travel)


def test_a_benchmark_file_too_large_for_a_matrix_keeps_its_rounding(tmp_path):
    nodes = range(1, 5003)
    lines = ["NAME : line", "TYPE : CVRP", f"DIMENSION : {len(nodes)}", "EDGE_WEIGHT_TYPE : EUC_2D"]
    lines += ["CAPACITY : 100", "NODE_COORD_SECTION", *(f"{node} {node} {node % 2}" for node in nodes)]
    lines += [
        "DEMAND_SECTION",
        *(f"{node} {int(node > 1)}" for node in nodes),
        "DEPOT_SECTION",
        "1",
        "-1",
        "EOF",
    ]
    (tmp_path / "line.vrp").write_text("\n".join(lines))
    assert fp.read(tmp_path / "line.vrp").travel == fp.Travel(rounding="nearest")
