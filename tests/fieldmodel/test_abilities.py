import random

import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.checker.assignment import qualifications, room


@pytest.mark.parametrize("seed", range(20))
def test_a_vehicle_is_allowed_the_jobs_that_the_checker_would_let_it_do_alone(seed):
    draw, names = random.Random(seed), [f"w{row}" for row in range(12)]

    def skills():
        return {name: draw.randint(1, 2) for name in ("gas", "power") if draw.random() < 0.4}

    def some(*options):
        return draw.choice([None, *options])

    problem = fp.Problem(
        places=[{"id": "yard", "x": 0, "y": 0}],
        workers=[
            {"id": name, "start": "yard", "skills": skills(), "capacity": some(2, 5, 9), "seats": some(1, 3)}
            for name in names
        ],
        jobs=[
            {"id": row, "place": "yard", "duration": 1, "skills": skills(), "load": some(1, 3, 6)}
            | {"seats": some(1), "crew": some(1), "workers": some(None, [], draw.sample(names, 3))}
            for row in range(15)
        ],
    )
    arrays = build_arrays(problem)
    allowed = {
        (job, problem.workers[worker].id)
        for worker, kind in arrays.vehicles[["worker", "kind"]].tolist()
        for job in arrays.allowed[:, kind].nonzero()[0].tolist()
    }
    assert allowed == {
        (row, worker.id)
        for row, job in enumerate(problem.jobs)
        for worker in problem.workers
        if not [*qualifications(worker, job), *room(worker, [job], {})]
    }
