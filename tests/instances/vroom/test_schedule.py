"""The times in an answer, where VROOM's rule for breaks differs from ours."""

import json
import random
from itertools import combinations_with_replacement, pairwise

import pytest

import fieldplan as fp
from instances.vroom import read_vroom, write_answer
from instances.vroom.breaks import Rest
from instances.vroom.schedule import Leg, Schedule, events, least_waiting
from tests.instances.vroom.requests import HOUR, QUICK, answer_to, hours, request_of

LUNCH = {"id": 1, "service": 1800, "time_windows": [hours(12, 13)]}
COFFEE = {"id": 2, "service": 900, "time_windows": [hours(10, 10.5)]}


def one_job(breaks, *windows):
    job = {"time_windows": list(windows)} if windows else {}
    return request_of([job], {"time_window": hours(8, 18), "breaks": breaks})


@pytest.mark.parametrize(
    ("breaks", "windows", "leaves", "back", "waits"),
    [
        ([LUNCH], [], 11.5, 12.5, 0),
        ([LUNCH], [hours(9, 10)], 9 + 5 / 6, 12.5, 5 / 3),
        ([LUNCH], [hours(15, 16)], 13, 15 + 1 / 3, 4 / 3),
        ([LUNCH], [hours(13.5, 16)], 12 + 5 / 6, 13 + 5 / 6, 0),
        ([LUNCH], [hours(8, 9), hours(11, 12)], 11.5, 12.5, 0),
        ([LUNCH, COFFEE], [], 10.5, 12.5, 0.75),
        ([LUNCH, COFFEE], [hours(16, 17)], 10.5, 16 + 1 / 3, 4 + 7 / 12),
        ([LUNCH | {"time_windows": [hours(0, 1), hours(12, 13), hours(36, 37)]}], [], 11.5, 12.5, 0),
        ([{"id": 1, "service": 1800}], [], 8, 9, 0),
    ],
)
def test_the_answer_waits_no_longer_than_it_must(breaks, windows, leaves, back, waits):
    [route] = answer_to(one_job(breaks, *windows))["routes"]
    steps = route["steps"]
    assert [steps[0]["arrival"], steps[-1]["arrival"], route["waiting_time"]] == hours(leaves, back, waits)
    assert [step["type"] for step in steps].count("break") == len(breaks)


def test_the_times_of_a_replanned_day_stay():
    problem = read_vroom(one_job([LUNCH]))
    plan = fp.solve(problem, **QUICK).model_copy(update={"now": 485})
    [route] = json.loads(write_answer(problem, plan))["routes"]
    assert route["steps"][0]["arrival"] == 8 * HOUR


def waiting(legs, rests, shift, schedule):
    """None if the schedule breaks a rule."""
    timeline = list(events(legs, rests, schedule))
    windows = {True: iter([[rest[:2]] for rest in rests]), False: iter(leg.windows for leg in legs)}
    in_time = all(any(a <= event.start <= b for a, b in next(windows[event.is_break])) for event in timeline)
    in_shift = shift[0] <= schedule.departure and timeline[-1].start <= shift[1]
    return sum(event.start - event.arrival for event in timeline) if in_time and in_shift else None


def test_no_departure_and_no_placing_of_the_breaks_waits_less():
    rng, shift, improved = random.Random(0), (2, 58), 0

    def windows(count):
        return list(pairwise(sorted(rng.sample(range(60), 2 * count))))[::2]

    for _ in range(400):
        legs = [Leg(rng.randint(0, 6), rng.randint(0, 5), windows(rng.randint(1, 3))) for _ in range(3)]
        legs = [*legs[rng.randint(0, 2) :], Leg(rng.randint(0, 6))]
        rests = [Rest(*window, rng.randint(0, 5)) for window in windows(rng.randint(1, 3))]
        placings = list(combinations_with_replacement(range(len(legs)), len(rests)))
        schedules = [Schedule(departure, placing) for departure in range(60) for placing in placings]
        waits = {one: wait for one in schedules if (wait := waiting(legs, rests, shift, one)) is not None}
        if waits:
            planned = rng.choice(list(waits))
            best = least_waiting(legs, rests, shift, planned)
            nearest = min((wait, abs(one.departure - planned.departure)) for one, wait in waits.items())
            assert (waits[best], abs(best.departure - planned.departure)) == nearest
            improved += best != planned
    assert improved > 100
