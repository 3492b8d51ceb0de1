import pytest

from benchmarks.simulation.audit import Audit
from benchmarks.simulation.world import Run


@pytest.mark.parametrize("seed", range(5))
def test_a_day_that_does_not_go_as_planned_passes_the_audit_at_every_event(seed):
    run = Run(seed).play()
    assert not run.faults and run.counts["replans"] > 5


def test_the_audit_notices_an_altered_fact_and_a_lost_job():
    run = Run(0).play()
    plan = run.plan.to_dict()
    stops = max((route["stops"] for route in plan["routes"]), key=len)
    visits = [stop for stop in stops if stop["kind"] == "job"]
    visits[0]["start"] += 1
    stops.remove(visits[1])
    faults = list(Audit(run.firm, plan, run.plan.to_dict(), set(), {}).faults())
    assert f"the worker or start of {visits[0]['job']} is altered" in faults
    assert f"{visits[1]['job']} is listed 0 times" in faults
