"""The peers on the firms' rules, and the problems on which they are compared with `search`."""

import pandas as pd
import pytest

import fieldplan as fp
from benchmarks import firm_peers
from benchmarks.peers import PyVrp, Vroom
from fieldmodel.problem.firm_rules import FIRM_RULES
from tests.support.lines import job, on_a_line
from tests.support.shared import SHARED, needs_shared

PEERS = {"pyvrp": PyVrp(), "vroom": Vroom()}
BOTH = " ".join(PEERS)
FAR = {"start": "50"}
DEAR = {"cost_per_km": 3}
OVERTIME = {"shifts": [(100, 140)], "overtime": 30}
PAID_OVERTIME = OVERTIME | {"overtime_cost_per_hour": 60}
BIKE = {"profile": "bike", "cost_per_km": 0.5, "shifts": [(0, 50)]}
BIKES = {"travel": {"profiles": {"bike": {"speed_kmh": 30}}}}
SHORT_CUT = {"travel": {"profiles": {"bike": {"minutes": [[0, 20], [20, 0]], "km": [[0, 3], [5, 0]]}}}}
TWO_SHORT_DAYS = [{"shifts": [(0, 50)], "count": 2}]

CASES = {
    "distance": (BOTH, on_a_line([job(10)], [{"max_km": 19.99}, FAR]), 80),
    "just the distance": (BOTH, on_a_line([job(10)], [{"max_km": 20}, FAR]), 20),
    "distance at two prices": (BOTH, on_a_line([job(10), job(-15)], [{"max_km": 30}, DEAR]), 90),
    "distance and driving hours": (
        "vroom",
        on_a_line([job(10)], [{"max_km": 20, "cost_per_driving_hour": 60}]),
        40,
    ),
    "driving": ("vroom", on_a_line([job(10, 99), job(-15)], [{"max_driving": 30}, DEAR]), 90),
    "jobs": (BOTH, on_a_line([job(10)] * 3, [{"max_jobs": 2, "count": 2}]), 40),
    "free overtime": ("pyvrp", on_a_line([job(10, 50)], [OVERTIME, DEAR]), 20),
    "too much overtime": ("pyvrp", on_a_line([job(10, 51)], [OVERTIME, DEAR]), 60),
    "overtime by the clock": ("pyvrp", on_a_line([job(10, at=145)], [PAID_OVERTIME, DEAR]), 35),
    "dear overtime": (
        "pyvrp",
        on_a_line([job(10, at=145)], [OVERTIME | {"overtime_cost_per_hour": 180}, DEAR]),
        60,
    ),
    "leaving within the shift": (
        "pyvrp",
        on_a_line([job(10, at=160)], [OVERTIME | {"cost_per_hour": 60}]),
        50,
    ),
    "overtime and wages": ("", on_a_line([job(10)], [PAID_OVERTIME | {"cost_per_hour": 60}]), None),
    "a slow profile": (BOTH, on_a_line([job(10), job(-15)], [BIKE, {}], **BIKES), 40),
    "a profile's matrices": (BOTH, on_a_line([job(10)], [BIKE, {}], **SHORT_CUT), 4),
    "set-up waived": ("vroom", on_a_line([job(10, 10, setup=10)] * 2, TWO_SHORT_DAYS), 20),
    "set-up owed": ("vroom", on_a_line([job(10, 10, setup=10), job(9, 10, setup=10)], TWO_SHORT_DAYS), 38),
    "set-up at the start": ("vroom", on_a_line([job(0, 50, setup=10)], TWO_SHORT_DAYS), 0),
    "set-up and periods": ("", on_a_line([job(10, setup=1)], periods=[(0, 100), (200, 300)]), None),
}
"""The peers that take it, the problem, and its least cost."""


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("module", PEERS)
def test_a_peer_finds_the_least_cost_or_names_what_it_cannot_express(module, case):
    pytest.importorskip(module)
    takers, problem, cost = CASES[case]
    if module in takers:
        plan = fp.solve(problem, PEERS[module], iterations=500)
        assert plan.status == "feasible" and plan.cost == pytest.approx(cost, abs=0.01)
    else:
        with pytest.raises(fp.RefusedError, match=r"cannot express: \w"):
            fp.solve(problem, PEERS[module])


@needs_shared
def test_each_problem_is_run_by_peers_that_take_its_rules():
    for label, (problem, names) in firm_peers.problems(SHARED / "data").items():
        used = {rule for rule, (_, is_used) in FIRM_RULES.items() if is_used(problem)}
        assert used and names, label
        assert all(used <= firm_peers.PEERS[name].supported_rules for name in names), label


def test_the_table_gives_each_peers_cost_beside_ours():
    runs = [
        ("caps/a", "search", 1000, 0),
        ("set-up/b", "search", 200, 0),
        ("caps/a", "PyVRP", None, None),
        ("caps/a", "VROOM", 1025, 0),
        ("set-up/b", "VROOM", 190, 2),
    ]
    table = firm_peers.table(pd.DataFrame(runs, columns=["problem", "engine", "cost", "missing"]))
    assert table.splitlines()[2:] == [
        "| caps | a | 1,000.0 | no plan | +2.50% |",
        "| set-up | b | 200.0 | – | -5.00%, 2 left out |",
    ]
