import pytest

import fieldplan as fp
from instances.benchmark import best_known
from tests.instances.benchmark.linked_files import LI_LIM, LI_LIM_PLAN


@pytest.fixture
def saved(tmp_path):
    def save(text, name="tiny.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("fleet", ["3\t10\t1", "3 10 0", "tiny\n3 10"])
def test_tasks_pair_up_as_shipments(saved, fleet):
    problem = fp.read(saved(LI_LIM.replace("3\t10\t1", fleet)), strict=True)
    assert problem.links == (fp.Link(first="1", second="2", load=6), fp.Link(first="4", second="3", load=7))
    assert not any(job.load for job in problem.jobs) and not problem.travel.has_matrix
    [van] = problem.workers
    assert (van.count, van.capacity, van.shifts) == (3, 10, ((0, 500),))
    assert van.fixed_cost == 100  # return trips to all the tasks add up to 34


@pytest.mark.parametrize("name", ["tiny.sol", "tiny.1_14.00.txt"])
def test_a_solution_costs_its_routes_and_its_distance(saved, name):
    problem = fp.read(saved(LI_LIM))
    plan = fp.read_plan(saved(LI_LIM_PLAN, name), problem)
    assert fp.check(problem, plan).ok and plan.cost == 114


def test_the_best_known_cost_includes_the_routes_price(saved):
    saved(f"{LI_LIM_PLAN}Cost 14\n", "tiny.sol")
    assert best_known(saved(LI_LIM)) == 114


@pytest.mark.parametrize("route", ["1 4 2 3", "2 1 4 3"])
def test_an_overloaded_or_backward_route_fails_the_check(saved, route):
    problem = fp.read(saved(LI_LIM))
    assert not fp.check(problem, fp.read_plan(saved(f"Route 1: {route}", "tiny.sol"), problem)).ok


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-6", "-5", "line 3: task 1 picks up 6, so the demand of task 2 must be -6"),
        ("5\t0\t3", "5\t0\t2", "line 6: the delivery of task 4 is task 2, but the pickup of that is 1"),
        ("5\t0\t3", "5\t0\t0", "line 6: task 4 must name either"),
        ("5\t0\t2", "5\t2", "line 3: expected 9 values"),
        ("3\t0\t6", "3\tx\t6", "line 3: y must be a number"),
        ("0\t500\t0", "0\t500\t9", "line 2: the first row must be the depot"),
        ("3\t10\t1", "2.5\t10\t1", "line 1: the number of vehicles must be a whole number"),
    ],
)
def test_mistakes_are_named(saved, old, new, message):
    with pytest.raises(fp.InputError, match=f"tiny.txt, {message}"):
        fp.read(saved(LI_LIM.replace(old, new)))


def test_options_apply_unless_they_part_a_shipment(saved):
    [van] = fp.read(saved(LI_LIM), vehicles=1, capacity=20).workers
    assert (van.count, van.capacity) == (1, 20)
    with pytest.raises(fp.InputError, match="first_jobs does not apply"):
        fp.read(saved(LI_LIM), first_jobs=3)
