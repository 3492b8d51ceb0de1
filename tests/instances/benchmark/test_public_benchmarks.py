"""The public benchmark files, and their best known solutions."""

import numpy as np
import pytest

import fieldplan as fp
from fieldmodel.arrays.build import build_arrays
from fieldmodel.checker import check
from fieldmodel.plan import Plan, Unassigned
from fieldmodel.timing import time_route
from fieldplan.experiments.suites.running import load_suite
from instances.benchmark import best_known, read_benchmark, read_solution
from tests.support.shared import SHARED, needs_shared

DATA = SHARED / "data"
MISSTATED = {"E-n30-k3": 537}
"""Its routes do not add up to the optimum that the file states."""

pytestmark = [needs_shared, pytest.mark.filterwarnings("ignore::fieldmodel.errors.InputWarning")]


@pytest.mark.parametrize("folder", ["solomon", "cvrp", "site-dependent", "homberger", "prize-collecting"])
def test_best_known_solutions_pass_the_checker_at_their_stated_cost(folder):
    paths = sorted((DATA / folder).glob("*.sol"))
    assert paths
    for path in paths:
        problem = read_benchmark(path.with_suffix(".txt" if folder == "solomon" else ".vrp"))
        solution, arrays = read_solution(path, problem), build_arrays(problem)
        vehicles = {problem.workers[worker].id: row for row, worker in enumerate(arrays.vehicles["worker"])}
        waiting = {job.id: row for row, job in enumerate(problem.jobs)}
        routes = [
            time_route(problem, arrays, vehicles[worker], [waiting.pop(job) for job in jobs])
            for worker, jobs in solution.routes
        ]
        assert all(routes), path.name
        verdict = check(problem, Plan(routes=routes, unassigned=[Unassigned(job=job) for job in waiting]))
        assert verdict.ok, f"{path.name}: {verdict}"
        assert verdict.cost == pytest.approx(MISSTATED.get(path.stem, solution.cost), abs=1e-6), path.name


def test_every_kovacs_pair_has_a_hundred_jobs():
    lists = sorted((DATA / "kovacs").glob("technicians-*/*.txt"))
    tasks = [DATA / "kovacs/tasks" / path.name.removeprefix("technicians_") for path in lists]
    assert [len(read_benchmark(pair).jobs) for pair in zip(lists, tasks, strict=True)] == [100] * 72


def test_every_orienteering_file_prices_all_its_jobs():
    problems = [read_benchmark(path, vehicles=1) for path in (DATA / "orienteering").glob("*.txt")]
    assert len(problems) == 76
    assert all(job.outsource_cost for problem in problems for job in problem.jobs)


@pytest.mark.parametrize(
    ("copy", "original", "jobs"),
    [
        ("cabrera_C101.txt", "C101", 100),
        ("hm4uc_RC101.csv", "RC101", 100),
        ("lkh3_C101.25.3.vrptw", "C101", 25),
    ],
)
def test_odd_layouts_give_solomons_jobs_and_legs(copy, original, jobs):
    odd = read_benchmark(DATA / "odd-layouts" / copy)
    usual = read_benchmark(DATA / "solomon" / f"{original}.txt", first_jobs=jobs)
    assert np.array_equal(odd.travel.km, usual.travel.km)
    assert odd.workers[0].shifts == usual.workers[0].shifts
    terms = [[(job.windows, job.duration, job.load) for job in problem.jobs] for problem in (odd, usual)]
    assert terms[0] == terms[1]


def test_a_copy_of_li_and_lims_file_under_another_name_is_the_same():
    odd, usual = (fp.read(DATA / name) for name in ("odd-layouts/lilim_lc101.txt", "li-lim/lc101.txt"))
    assert (odd.jobs, odd.links, odd.workers) == (usual.jobs, usual.links, usual.workers)


@pytest.mark.parametrize(
    ("suite", "suffix", "count"), [("home-care", ".sol.json", 70), ("li-lim", ".sol", 62)]
)
def test_solutions_with_links_pass_the_checker_at_their_published_cost(suite, suffix, count):
    cases = list(load_suite(suite).cases(None))
    assert len(cases) == count
    for case in cases:
        path = DATA / case.files[0]
        problem = fp.read(path, strict=True)
        plan = fp.read_plan(path.with_suffix(suffix), problem)
        verdict = check(problem, plan)
        assert verdict.ok and not plan.unassigned, f"{case.name}: {verdict}"
        assert len(plan.routes) == (case.routes or len(plan.routes)), case.name
        figure = verdict.cost - len(plan.routes) * problem.workers[0].fixed_cost
        assert figure == pytest.approx(case.published, abs=0.0051), case.name
        assert best_known(path, problem) == pytest.approx(verdict.cost, abs=1e-4), case.name


def test_belgian_files_have_their_depots_and_a_working_day_in_minutes():
    problem = read_benchmark(DATA / "belgium/belgium-road-time-tw-d3-n100-k10.vrp")
    assert len(problem.jobs) == 97
    assert [(worker.count, worker.shifts) for worker in problem.workers] == [
        (count, ((420, 1140),)) for count in (4, 3, 3)
    ]
