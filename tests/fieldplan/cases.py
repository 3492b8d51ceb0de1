"""Problems and plans that the tests of the command, the files and the report share."""

import functools

import fieldplan as fp
from tests.support.commands import MONDAY

AWKWARD_IDS = [
    "=1+1",
    "+cmd|' /C calc'!A0",
    "-2",
    "@SUM(A1)",
    "'=quoted",
    "0071",
    "NA",
    "[bold red]loud[/]",
    "<img src=x onerror=\"document.title='run'\">",
    "</script><b>&amp;",
    'comma, "quote"; semicolon',
    "{{ 7 * 7 }}",
    "Zoë 水道",
]


def quick(problem, **options):
    return fp.solve(problem, **{"engine": "search", "iterations": 200, "threads": 1} | options)


@functools.cache
def monday():
    return fp.read(MONDAY)


@functools.cache
def _monday_plan():
    return quick(monday(), iterations=2000)


def monday_plan():
    return _monday_plan().model_copy(deep=True)


def line(jobs=3, worker=None, job=None, **fields):
    """Jobs 10 km apart on a straight road, with one worker at its beginning."""
    return fp.Problem(
        places=[{"id": f"p{n}", "x": 10 * n, "y": 0} for n in range(jobs + 1)],
        workers=[{"id": "w", "start": "p0", "shifts": [[480, 1020]]} | (worker or {})],
        jobs=[{"id": f"j{n}", "place": f"p{n}", "duration": 30} | (job or {}) for n in range(1, jobs + 1)],
        **fields,
    )


def awkward():
    """Every id is one that some program would take for code. The last job is left out."""
    return fp.Problem(
        name="<i>day</i>",
        start_date="2027-03-01",
        places=[
            {"id": name, "lat": 52 + n / 100, "lon": 5 + n % 3 / 50} for n, name in enumerate(AWKWARD_IDS)
        ],
        workers=[{"id": name, "start": name} for name in AWKWARD_IDS],
        jobs=[
            *({"id": name, "place": name, "duration": 10, "workers": [name]} for name in AWKWARD_IDS),
            {"id": "=<u>out</u>", "place": "NA", "skills": ["<s>=x"], "outsource_cost": 5},
        ],
    )


class Fixed:
    """An engine that gives the answer it was made with, and keeps the task it was set."""

    name = "fixed"

    def __init__(self, routes, bound=None):
        self.outcome = fp.Outcome(routes, bound)

    def solve(self, task):
        self.task = task
        return self.outcome
