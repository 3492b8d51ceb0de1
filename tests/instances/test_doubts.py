"""Input that is valid, but probably not meant, gets a warning; and plain input gets none."""

import warnings

import pytest

import fieldplan as fp
from instances.doubts import warn_of_doubts

DAY = {"shifts": [[480, 1020]]}
JOB = {"duration": 45}
BIKE = {"bike": {"speed_kmh": 15}}
CASES = {
    "job 'J2' takes no time": ([{"duration": 45}, {}], [DAY]),
    "the jobs take no time": ([{}, {}], [DAY]),
    "durations look like hours": ([{"duration": 1.5}, {"duration": 2}, {"duration": 8}], [DAY]),
    "durations look like seconds": ([{"duration": 2700}, {"duration": 3600}], [DAY]),
    "job 'J3' is a fraction such as 1.5 minutes": ([{"duration": d} for d in (45, 60, 1.5)], [DAY]),
    "a break of 0.5 minutes": ([], [DAY | {"breaks": [{"duration": 0.5, "window": [700, 800]}]}]),
    "worker 'W2' may work at any hour": ([], [DAY, {}]),
    "worker 'W2' works for nothing": ([], [{"cost_per_hour": 38}, {}]),
    "for worker 'W2' a kilometre costs 1": ([], [{"cost_per_km": 0.3}, {}]),
    "crew of job 'J1' sends no second worker": ([{"duration": 45, "crew": 2}], [DAY]),
    "an overtime of 2 minutes": ([], [DAY | {"overtime": 2}]),
    "a max_total_duration of 38 minutes": ([], [{"max_total_duration": 38}]),
    "due has no effect for job 'J1'": ([JOB | {"due": 600}], [DAY]),
    "late_cost_per_hour has no effect": ([JOB | {"late_cost_per_hour": 20}], [DAY]),
    "anyone else costs no more": ([JOB | {"preferred_workers": ["W1"]}], [DAY]),
    "preference_cost has no effect": ([JOB | {"preference_cost": 20}], [DAY]),
    "none of them is among the workers": (
        [JOB | {"preferred_workers": ["W1"], "preference_cost": 20, "workers": ["W2"]}],
        [DAY, DAY],
    ),
    "finish_in_window has no effect": ([JOB | {"finish_in_window": True}], [DAY]),
    "priority has no effect": ([JOB | {"priority": 1, "outsource_cost": 90}], [DAY]),
    "overtime_cost_per_hour has no effect for worker 'W1'": ([], [DAY | {"overtime_cost_per_hour": 20}]),
    "overtime has no effect": ([], [{"overtime": 60}]),
    "night_cost has no effect": ([], [DAY | {"night_cost": 90}]),
    "absences has no effect": ([], [DAY | {"absences": [[60, 120]]}]),
    "worst_late_cost_per_hour has no effect": ([JOB], [DAY], {"worst_late_cost_per_hour": 20}),
    "its cost is 0": ([JOB], [DAY], {"balance": {"by": "jobs", "cost": 0}}),
    "'bike' has no effect": ([], [DAY], {"travel": {"profiles": BIKE}}),
    "'bike' has no matrix": ([], [{"profile": "bike"}], {"travel": {"minutes": [[0]], "profiles": BIKE}}),
}
MEANT = {
    "a due that is only to be reported": ([JOB | {"due": 600, "late_cost_per_hour": 0}], [DAY]),
    "a due with the plan's price": ([JOB | {"due": 600}], [DAY], {"worst_late_cost_per_hour": 20}),
    "a price all down its column": (
        [JOB | {"late_cost_per_hour": 20, "due": due} for due in (600, None)],
        [DAY],
    ),
    "a duration for each worker": ([{"durations": {"W1": 30}}], [DAY]),
    "an absence in overtime": ([], [DAY | {"overtime": 60, "absences": [[1030, 1040]]}]),
    "short stops": ([{"duration": 5}, {"duration": 7.5}, {"duration": 10}], [DAY]),
    "nobody has hours or a rate": ([], [{}, {}]),
    "a rate of 0 written out": ([], [{"cost_per_hour": 38}, {"cost_per_hour": 0}]),
    "a day rate": ([], [{"cost_per_hour": 38}, {"fixed_cost": 300}]),
    "a worker set aside": ([], [DAY | {"cost_per_hour": 38}, {"count": 0}]),
    "a crew that is paid": ([{"duration": 45, "crew": 2}], [{"cost_per_crew": 100}]),
}


def doubts(jobs, workers, whole=None, **options):
    problem = fp.Problem(
        places=[{"id": "here", "x": 0, "y": 0}],
        jobs=[{"id": f"J{n}", "place": "here", **job} for n, job in enumerate(jobs, 1)],
        workers=[{"id": f"W{n}", "start": "here", **worker} for n, worker in enumerate(workers, 1)],
        **whole or {},
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_doubts(problem, "day.json", **options)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize("words", CASES)
def test_a_likely_oversight_gets_one_warning(words):
    [warning] = doubts(*CASES[words])
    assert warning.startswith("day.json: ") and words in warning


@pytest.mark.parametrize("case", MEANT)
def test_what_is_plausible_gets_none(case):
    assert doubts(*MEANT[case]) == []


def test_durations_with_a_stated_unit_are_believed():
    assert doubts(*CASES["durations look like hours"], units_given=True) == []


def test_a_long_list_is_cut_short():
    [warning] = doubts([{"duration": 45}] + [{}] * 2000, [DAY])
    assert "'J6' and 1,995 more take no time" in warning
