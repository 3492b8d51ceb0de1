"""The peers get a faithful model: they solve a problem as well as brute force, or refuse it by name."""

import os

import pytest

import fieldplan as fp
from benchmarks.peers import PlainOrTools, PyVrp, PyVrpShipments, Vroom
from tests.fieldplan.engines.test_every_engine import RULES
from tests.instances.benchmark.linked_files import LI_LIM
from tests.support.lines import job, on_a_line, served_by

PLAIN = {
    *["skill levels", "allowed workers", "windows", "shifts", "another end", "open route", "capacity"],
    *["named loads", "fixed cost", "driving hours", "one-way roads", "rounded legs"],
}
PRICED = {
    "efficiency and difficulty",
    "late departure",
    "count",
    "max duration",
    "outsourcing",
    "must-serve first",
}
PEERS = {
    "pyvrp": (PyVrp(), PLAIN | PRICED | {"several windows", "work within a period", "night in mid-drive"}),
    "vroom": (Vroom(), PLAIN),
    "ortools": (PlainOrTools(), PLAIN | PRICED),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("module", PEERS)
def test_a_peer_finds_the_least_cost_or_names_what_it_cannot_express(module, rule):
    pytest.importorskip(module)
    (peer, known), (problem, cost) = PEERS[module], RULES[rule]
    if rule not in known:
        with pytest.raises(fp.RefusedError, match=r"cannot express: \w"):
            fp.solve(problem, peer)
        return
    if (module, rule) == ("pyvrp", "count"):
        # Its search opens no second route for an optional job, so here two jobs must be served.
        problem = on_a_line(
            [job(10, 60, at=10)] * 2 + [job(10, 60, at=10, outsource_cost=99)], [{"count": 2}]
        )
    seen = []
    plan = fp.solve(
        problem, peer, iterations=20 if module == "ortools" else 500, time_limit=2, on_progress=seen.append
    )
    assert plan.status == "feasible" and plan.cost == pytest.approx(cost, abs=0.01)
    assert module == "vroom" or min((new.missing, new.cost) for new in seen)[1] == pytest.approx(
        cost, rel=0.002
    )


def test_vroom_takes_breaks_windows_and_efficiency_and_on_request_prices_as_priorities():
    pytest.importorskip("vroom")
    jobs = [job(10, 60, windows=[[0, 5], [10, 10]], outsource_cost=price) for price in (50, 900)]
    worker = {"efficiency": 2, "shifts": [[0, 80]], "breaks": [{"duration": 30, "window": [40, 45]}]}
    plan = fp.solve(on_a_line(jobs, [worker]), Vroom(), params={"outsourcing": "priority"})
    assert served_by(plan) == {"b": "w1"}


@pytest.mark.parametrize("rule", ["skill levels", "allowed workers", "capacity"])
def test_pyvrp_can_take_skills_as_loads(rule):
    pytest.importorskip("pyvrp")
    problem, cost = RULES[rule]
    assert fp.solve(problem, PyVrp(), iterations=100, params={"skills": "loads"}).cost == cost


def couriers(tmp_path):
    """Li and Lim's small file, with a pickup on the way that is only possible after both deliveries."""
    (tmp_path / "tiny.txt").write_text(LI_LIM)
    problem = fp.read(tmp_path / "tiny.txt")
    return problem.replace(jobs=[*problem.jobs, {"id": "back", "place": "1", "pickup": 5}])


def test_vroom_takes_shipments_and_pickups_and_refuses_other_links(tmp_path):
    pytest.importorskip("vroom")
    problem = couriers(tmp_path)
    assert fp.solve(problem, Vroom()).cost == pytest.approx(118)
    with pytest.raises(fp.RefusedError, match="a link other than a shipment"):
        fp.solve(problem.replace(links=[{"first": "1", "second": "2"}]), Vroom())


@pytest.mark.skipif("PYVRP_014" not in os.environ, reason="needs PyVRP 0.14 in the folder PYVRP_014")
def test_the_later_pyvrp_takes_shipments_and_pickups(tmp_path):
    runs = fp.compare(
        couriers(tmp_path), [PyVrpShipments(os.environ["PYVRP_014"])], iterations=200, bound=False
    )
    assert runs["cost"].tolist() == pytest.approx([118])
