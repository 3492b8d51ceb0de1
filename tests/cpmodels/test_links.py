"""`cpsat`, its bounds and set partitioning with links and pickups, and with no help from `search`."""

import functools
import math

import pytest

import fieldplan as fp
from cpmodels.bounds import coarse, lower_bound
from cpmodels.exact.fleets import build_fleets
from cpmodels.partition import recombine
from cpmodels.stopping import Deadline
from fieldmodel.arrays.build import build_arrays
from fieldmodel.problem import Problem
from fieldmodel.timing import plan_cost
from instances.generators.company import company
from tests.cpmodels.test_columns import narrowed
from tests.cpmodels.test_engine import assert_proved, run
from tests.cpmodels.test_firm_model import TWO_DAYS, best_sequences, replanning
from tests.cpmodels.test_partition import every_route
from tests.cpmodels.test_parts import COLD
from tests.support.firm_oracle import best, fault
from tests.support.lines import job, link, on_a_line, starts
from tests.support.tiny_linked import tiny_linked_data, tiny_linked_problem

WAGE = {"cost_per_hour": 60, "cost_per_km": 0}
TOGETHER = {"from": "start", "gap": [0, 0], "worker": "different"}


@pytest.mark.parametrize("seed", range(25))
def test_the_routes_of_a_shared_circuit_are_told_apart(seed):
    data = tiny_linked_data(seed, ("links", "pickup"), beds=False)
    first = data["workers"][0]
    data["workers"] = [{key: first[key] for key in ("id", "start", "end", "capacity")} | {"count": 3}]
    data["jobs"] = [own | {"skills": None, "workers": None} for own in data["jobs"]]
    problem = Problem.model_validate(data)
    assert all(len(own.vehicles) > 1 for own in build_fleets(build_arrays(problem), False, Deadline(60)))
    assert fault(problem, fp.solve(problem, "cpsat", iterations=3000, threads=1, params=COLD)) is None


@pytest.mark.parametrize("seed", range(10))
def test_links_hold_for_a_worker_who_is_on_the_road(seed):
    problem, commitments = replanning(seed, functools.partial(tiny_linked_data, beds=False))
    assert_proved(problem, best_sequences(build_arrays(problem, commitments))[0], commitments)


def test_a_shipment_keeps_its_order_where_nothing_takes_time():
    problem = on_a_line(
        [job(0)] * 4, [{"capacity": 1}], links=[link("d", "a", load=1), link("c", "b", load=1)]
    )
    assert assert_proved(problem, (0, 0)).routes[0] in ([3, 0, 2, 1], [2, 1, 3, 0])


@pytest.mark.parametrize("efficiency", [3, 7])
def test_a_gap_that_is_met_exactly_is_not_lost_to_rounding(efficiency):
    jobs = [job(0, 1), job(0, 1), job(0, at=10)]
    links = [link(gap=[0, 0]), link("b", "c", gap=[10 - 2 / efficiency] * 2)]
    assert_proved(on_a_line(jobs, [{"efficiency": efficiency}], links=links), (0, 0))


def test_a_gap_that_holds_only_by_rounding_is_cut_off():
    jobs = [job(0, at=10, outsource_cost=5), job(0, at=20.0009, outsource_cost=6)]
    links = [link(gap=[0, 10], worker="different", needs="none")]
    assert_proved(on_a_line(jobs, [{}, {}], links=links), (0, 5))


def test_time_runs_on_for_a_chain_of_long_gaps_between_workers():
    links = [link(*pair, gap=[5000, None], worker="different") for pair in ("ab", "bc")]
    assert_proved(on_a_line([job(10, 10)] * 3, [WAGE | {"count": 3}], links=links), (0, 90))


def test_with_nights_at_places_the_plan_has_the_cheapest_times():
    jobs = [job(10, workers=["w1"]), job(10, at=90), job(10)]
    problem = on_a_line(
        jobs, [WAGE, WAGE], periods=TWO_DAYS, overnight="places", links=[link("a", "c", **TOGETHER)]
    )
    plan = fp.solve(problem, "cpsat", iterations=3000, threads=1, params=COLD)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(40, abs=0.01))


def test_a_constraint_on_times_moves_the_partner_too():
    problem = on_a_line(
        [job(10, 10 / 3), job(10)], [WAGE, WAGE], links=[link(gap=[5, 5], worker="different")]
    )

    def late(built):
        built.model.add(built.start("b") >= built.tick(100))

    times = starts(fp.solve(problem, "cpsat", iterations=3000, threads=1, params=COLD | {"customize": late}))
    assert times == pytest.approx({"a": 100 - 5 - 10 / 3, "b": 100}, abs=0.002)


@pytest.mark.parametrize("seed", range(8))
def test_parts_keep_every_link_and_the_bound_holds(seed):
    problem = tiny_linked_problem(seed, beds=False)
    plan = fp.solve(problem, "cpsat", iterations=100, threads=1, params=COLD | {"parts": True})
    assert fault(problem, plan, exact=False) is None


def test_parts_add_linked_jobs_together_and_move_a_whole_shipment():
    jobs = [job(50), job(60), job(20), job(20)]
    problem = on_a_line(jobs, [{}, {"start": "50"}], links=[link(load=1), link("c", "d", **TOGETHER)])
    assert run(problem, start={0: [0, 1]}, iterations=300, params={"parts": True})[1] == (0, 120)


def test_parts_improve_a_day_with_links():
    problem = company(60, linked=0.4)
    plan = fp.solve(problem, "cpsat", iterations=10, threads=1, params=COLD | {"parts": True})
    better = fp.solve(problem, "cpsat", iterations=1000, threads=1, start=plan, params={"parts": True})
    assert (len(fp.check(problem, better).missing), better.cost) < (
        len(fp.check(problem, plan).missing),
        plan.cost,
    )


@pytest.mark.parametrize("most_pairs", [4, coarse.MOST_PAIRS])
def test_no_bound_is_above_brute_force(monkeypatch, most_pairs):
    monkeypatch.setattr(coarse, "MOST_PAIRS", most_pairs)
    for seed in range(100, 140):
        missing, cost = best(tiny_linked_problem(seed))
        if not any(missing):
            assert lower_bound(build_arrays(tiny_linked_problem(seed)), 60) <= cost + 1e-4, seed


def three_jobs(seed, **changes):
    return build_arrays(Problem.model_validate(tiny_linked_data(seed, beds=False, jobs=3) | changes))


def test_the_narrowing_holds():
    for seed in range(30):
        (missing, cost), plan = best_sequences(arrays := three_jobs(seed))
        assert missing or narrowed(arrays, plan)[2] <= cost + 1e-4, seed


@pytest.mark.parametrize("cover", [False, True])
def test_recombining_never_breaks_a_link(cover):
    for seed in range(40):
        arrays, plan = three_jobs(seed), {}
        while (better := recombine(arrays, every_route(arrays), plan, 30, cover=cover)) is not None:
            assert plan_cost(arrays, better) < plan_cost(arrays, plan), seed
            assert plan_cost(arrays, better)[1] < math.inf, seed
            plan = better


def test_without_gaps_a_pool_of_every_route_gives_the_optimum():
    for seed in range(60):
        data = tiny_linked_data(seed, ("links", "pickup"), beds=False, jobs=4)
        problem = Problem.model_validate(data | {"links": [own | {"gap": False} for own in data["links"]]})
        arrays, (missing, cost) = build_arrays(problem), best(problem)
        plan = recombine(arrays, every_route(arrays), {}, 30) or {}
        assert plan_cost(arrays, plan) == pytest.approx((sum(missing), cost), abs=1e-3), seed


def test_recombining_finds_routes_that_keep_the_present_times_of_a_pair():
    jobs = [job(10, 30), job(10, 30), job(20, at=50)]
    arrays = build_arrays(on_a_line(jobs, [{"count": 3}], links=[link(**TOGETHER)]))
    plan = recombine(arrays, every_route(arrays), {0: [0], 1: [1], 2: [2]}, 30) or {}
    assert plan_cost(arrays, plan) == (0, 60)
