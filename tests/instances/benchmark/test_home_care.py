import copy
import json

import pytest

import fieldplan as fp
from instances.benchmark import best_known
from tests.instances.benchmark.linked_files import HOME_CARE, HOME_CARE_COST, HOME_CARE_PLAN


def changed(data, path, value):
    inside = data = copy.deepcopy(data)
    *steps, last = (int(step) if step.isdigit() else step for step in path.split("."))
    for step in steps:
        inside = inside[step]
    inside[last] = value
    return data


@pytest.fixture
def saved(tmp_path):
    def save(data, name="case.json"):
        (tmp_path / name).write_text(json.dumps(data))
        return tmp_path / name

    return save


def test_two_services_are_two_linked_jobs(saved):
    problem = fp.read(saved(HOME_CARE, "any-name.txt"), strict=True)
    assert [(job.id, job.duration, job.windows, job.due) for job in problem.jobs] == [
        ("p1", 12, ((0, None),), 4),
        ("p2", 5, ((30, None),), 40),
        ("p2#2", 8, ((30, None),), 40),
    ]
    link = fp.Link(first="p2", second="p2#2", from_="start", gap=(13, 20), worker="different")
    assert problem.links == (link,)
    together = changed(HOME_CARE, "patients.1.synchronization", {"type": "simultaneous"})
    assert fp.read(saved(together)).links == (link.replace(gap=(0, 0)),)


def test_a_solution_costs_the_mean_of_distance_lateness_and_the_worst_lateness(saved):
    path = saved(HOME_CARE)
    problem = fp.read(path)
    plan = fp.read_plan(saved(HOME_CARE_PLAN, "case.sol.json"), problem)
    assert fp.check(problem, plan).ok
    assert [plan.cost, best_known(path)] == pytest.approx([HOME_CARE_COST] * 2)
    assert fp.read(path.parent) == problem


def test_a_solution_is_judged_at_its_own_times(saved):
    problem = fp.read(saved(changed(HOME_CARE, "patients.1.synchronization.distance", [14, 20])))
    [violation] = fp.check(problem, fp.read_plan(saved(HOME_CARE_PLAN), problem)).violations
    assert "1 min too soon" in violation.message


def test_of_two_visits_for_one_service_the_earlier_is_the_first(saved):
    case = changed(HOME_CARE, "patients.1.required_caregivers.1.service", "wash")
    problem = fp.read(saved(changed(case, "caregivers.1.abilities", ["wash"])))
    routes = changed(HOME_CARE_PLAN, "routes.1.locations.0.service", "wash")["routes"]
    assert fp.check(problem, fp.read_plan(saved({"routes": routes[::-1]}), problem)).ok


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("patients.0.time_window", [9, 1], r"patients\[0\].time_window: the window ends before"),
        ("patients.0.required_caregivers.0.service", "wsh", "not among the services.*wash"),
        ("patients.0.required_caregivers", [], "one service or two"),
        ("patients.0.id", "p2", "patients: the id 'p2' is repeated"),
        ("patients.1.synchronization", None, r"patients\[1\].synchronization: is missing"),
        ("patients.1.synchronization.distance", None, "distance: is missing"),
        ("patients.1.synchronization.type", "simultaneous", "does not apply"),
        ("services.0.default_duration", None, "no default_duration"),
        ("caregivers.0.working_shift", [0, 60], "'working_shift' is not supported"),
        ("central_offices", [], "one office"),
        ("distances", [[0]], "must have 3 rows"),
        ("distances.1.2", -1, r"distances\[1\]"),
    ],
)
def test_mistakes_are_named(saved, path, value, message):
    with pytest.raises(fp.InputError, match=f"case.json, .*{message}"):
        fp.read(saved(changed(HOME_CARE, path, value)))


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("routes.0.caregiver_id", "c9", "no carer 'c9'"),
        ("routes.0.locations.0.service", "dress", r"locations\[0\]: the problem has no patient 'p1' who"),
        ("routes.0.locations.0.arrival_time", "ten", "arrival_time: must be a valid number"),
    ],
)
def test_mistakes_in_a_solution_are_named(saved, path, value, message):
    with pytest.raises(fp.InputError, match=message):
        fp.read_plan(saved(changed(HOME_CARE_PLAN, path, value), "plan.json"), fp.read(saved(HOME_CARE)))
