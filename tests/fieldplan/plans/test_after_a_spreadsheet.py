"""Our own plan is still itself after a spreadsheet has had its way with it, and edits are still edits."""

import csv
import datetime
import functools
import json
import random

import openpyxl
import pytest

import fieldplan as fp
from tests.fieldplan.cases import Fixed, line, monday_plan, quick
from tests.support.commands import MONDAY, fieldplan
from tests.support.firm_oracle import best_plan
from tests.support.tiny import tiny_problem
from tests.support.tiny_firm import tiny_firm_problem

DAY_ONE = datetime.datetime(2027, 3, 1)
EPOCH = datetime.datetime(1899, 12, 30)
MINUTES = ("start_minute", "end_minute")
TIMES = {
    *(
        "duration",
        "durations",
        "setup",
        "setups",
        "windows",
        "window",
        "due",
        "shifts",
        "absences",
        "periods",
        "minutes",
    ),
    *("max_duration", "max_driving", "max_total_duration", "overtime", "start", "end"),
}
# Each takes a moment, and whether its cell showed a date.
TIME_FORMS = {
    "serial": lambda at, dated: (at - (EPOCH if dated else DAY_ONE)) / datetime.timedelta(1),
    "short serial": lambda at, dated: round(TIME_FORMS["serial"](at, dated), 5),
    "german": lambda at, dated: f"{at:%d.%m.%Y %H:%M}" if dated else f"{at:%H:%M:%S}",
    "british": lambda at, dated: f"{at:%d/%m/%Y %H:%M}" if dated else f"{at:%H:%M}",
    "american": lambda at, dated: f"{at.month}/{at.day}/{at:%y} " * dated + f"{at:%I:%M:%S %p}".lstrip("0"),
    "cell": lambda at, dated: at if dated else at.time(),
}


@functools.cache
def sample(seed):
    """One day or several, with breaks, nights, limits and drives that are no whole minutes."""
    if seed % 4 == 3:
        problem = fp.generate("company", jobs=40, seed=seed)
    else:
        problem = tiny_problem(seed)
        slower = [worker.replace(efficiency=worker.efficiency * 1.013) for worker in problem.workers]
        problem = problem.replace(workers=slower) if seed % 2 else problem
    return quick(problem.replace(start_date=DAY_ONE.date() if seed % 3 else None), iterations=30)


def rows_of(plan, folder):
    plan.save(folder / "own.csv")
    with (folder / "own.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def without(rows, *columns):
    return [{key: cell for key, cell in row.items() if key not in columns} for row in rows]


def with_times_as(rows, form):
    for row in rows:
        for column in ("start", "end"):
            if (text := row[column]) and not text.startswith("day"):
                dated = "-" in text
                moment = datetime.datetime.fromisoformat(text if dated else f"{DAY_ONE:%Y-%m-%d} {text}")
                row[column] = TIME_FORMS[form](moment, dated)
    return rows


def saved_as(path, rows, above=(), separator=",", encoding="utf-8"):
    heads = list(rows[0])
    table = [*above, heads, *([row.get(head, "") for head in heads] for row in rows)]
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for cells in table:
            book.active.append(cells)
        book.save(path)
        return path
    mark = "," if separator == ";" else "."
    with path.open("w", newline="", encoding=encoding, errors="replace") as file:
        lines = ([str(c).replace(".", mark) if isinstance(c, float) else c for c in cells] for cells in table)
        csv.writer(file, delimiter=separator).writerows(lines)
    return path


def mistreated(rows, draw, path):
    if draw.random() < 0.7:
        rows = without(rows, *MINUTES)
    else:
        digits = draw.choice([0, 1, 2, 2, 9])
        for row in rows:
            row.update({key: round(float(row[key]), digits or None) for key in MINUTES if row[key]})
    rows = with_times_as(rows, draw.choice(list(TIME_FORMS)))
    if draw.random() < 0.4:
        column = draw.choice(["job", "place", "kind", "drive_minutes"])
        rows.sort(
            key=lambda row: float(row[column] or 0) if "_" in column else row[column],
            reverse=draw.random() < 0.5,
        )
    if draw.random() < 0.4:
        heads = [*rows[0], "Invoiced"]
        draw.shuffle(heads)
        rows = [{head: row.get(head, "yes") for head in heads} for row in rows]
    rows.insert(draw.randint(1, len(rows)), {})
    label = draw.choice(["Total", "Grand Total", "Summe", "Totaal", ""])
    rows.append({draw.choice(["worker", "kind", "job"]): label, "drive_minutes": 123.4})
    above = draw.choice([[], [["Plan for Monday"], []]])
    return saved_as(path, rows, above, draw.choice(",;\t"), draw.choice(["utf-8", "utf-16", "utf-8-sig"]))


def visits(plan):
    return {s.job: (route.worker, s.start) for route in plan.routes for s in route.stops if s.kind == "job"}


def faults(plan):
    return {(violation.rule, violation.job) for violation in fp.check(plan.problem, plan).violations}


def test_the_samples_have_breaks_nights_and_several_routes_of_a_worker():
    routes = [route for seed in range(120) for route in sample(seed).routes]
    assert {"break", "night"} <= {stop.kind for route in routes for stop in route.stops}
    assert any(len({r.worker for r in sample(seed).routes}) < len(sample(seed).routes) for seed in range(120))


@pytest.mark.parametrize(("suffix", "seeds"), [(".csv", range(120)), (".xlsx", range(120, 144))])
def test_a_mistreated_plan_is_the_same_plan(suffix, seeds, tmp_path):
    for seed in seeds:
        plan = sample(seed)
        path = mistreated(rows_of(plan, tmp_path), random.Random(seed), tmp_path / f"plan{suffix}")
        back = fp.read_plan(path, plan.problem)
        assert faults(back) == set(), seed
        assert back.cost == pytest.approx(plan.cost, abs=0.01), seed
        assert visits(back) == {
            j: (w, pytest.approx(at, abs=0.011)) for j, (w, at) in visits(plan).items()
        }, seed
        assert (back.series, back.revision) == (plan.series, 0), seed


def stretched(value, name=""):
    """The problem or plan with every time a little longer, so that none is a whole minute."""
    if isinstance(value, dict):
        return {
            key: stretched(own, name if name in ("setups", "durations") else key)
            for key, own in value.items()
        }
    if isinstance(value, list):
        return [stretched(own, name) for own in value]
    if not isinstance(value, int | float):
        return value
    return value * 1.0137 if name in TIMES else value / 1.0137 if name == "speed_kmh" else value


def firm_sample(seed):
    """The best plan under the firms' rules, which meets many limits exactly."""
    data = tiny_firm_problem(seed).to_dict()
    travel = data.setdefault("travel", {})
    for way in (travel, *travel.get("profiles", {}).values()):
        way.setdefault("speed_kmh", 60)
    best = best_plan(tiny_firm_problem(seed)).model_dump(exclude_unset=True, exclude={"cost"})
    return fp.Problem(**stretched(data)), stretched(best)


def test_rounded_times_break_none_of_the_firms_rules(tmp_path):
    for seed in range(60):
        problem, data = firm_sample(seed)
        (tmp_path / "plan.json").write_text(json.dumps(data))
        plan = fp.read_plan(tmp_path / "plan.json", problem)
        back = fp.read_plan(
            saved_as(tmp_path / "plan.csv", without(rows_of(plan, tmp_path), *MINUTES)), problem
        )
        assert faults(plan) == faults(back) == set(), seed
        assert visits(back) == {j: (w, pytest.approx(at, abs=1)) for j, (w, at) in visits(plan).items()}, seed


def test_a_job_moved_by_minutes_breaks_the_same_rules_with_and_without_exact_times(tmp_path):
    broken = 0
    for seed in range(120):
        draw, plan = random.Random(seed), sample(seed).model_copy(deep=True)
        if jobs := [stop for route in plan.routes for stop in route.stops if stop.kind == "job"]:
            stop, by = draw.choice(jobs), draw.choice([-9, 9, 40])
            stop.start, stop.end = stop.start + by * draw.randint(0, 1), stop.end + by
            found = [v for v in fp.check(plan.problem, plan).violations if v.rule != "cost"]
            if stop.start >= 0 and all(v.size is None or v.size > 2 for v in found):
                path = saved_as(tmp_path / "plan.csv", without(rows_of(plan, tmp_path), *MINUTES))
                assert faults(fp.read_plan(path, plan.problem)) == {(v.rule, v.job) for v in found}, seed
                broken += bool(found)
    assert broken > 50


def test_rounding_does_not_add_up_along_a_route(tmp_path):
    """Each drive is only 24 seconds longer than its time, which no single leg shows."""
    problem = line(6, worker={"shifts": [[480, 2000]]})
    path = saved_as(
        tmp_path / "plan.csv", without(rows_of(fp.solve(problem, Fixed({0: range(6)})), tmp_path), *MINUTES)
    )
    slower = problem.replace(travel={"speed_kmh": 60 / 1.04})
    assert {rule for rule, _ in faults(fp.read_plan(path, slower))} == {"travel"}


def test_a_minute_past_the_window_is_late_and_a_chosen_time_stands(tmp_path):
    plan = fp.solve(line(1, job={"windows": [[480, 600]]}), Fixed({0: [0]}))
    for start, end, expected in (("10:00", "10:30", set()), ("10:01", "10:31", {("windows", "j1")})):
        rows = without(rows_of(plan, tmp_path), *MINUTES)
        rows[1].update(start=start, end=end)
        rows[2].update(start="12:00", end="12:00")
        back = fp.read_plan(saved_as(tmp_path / "plan.csv", rows), plan.problem)
        assert faults(back) == expected
        assert [stop.start for stop in back.routes[0].stops] == [480, 600 + len(expected), 720]


@pytest.mark.parametrize(
    ("edit", "rule"), [({"end": "08:41"}, "duration"), ({"start": "08:09", "end": "08:39"}, "travel")]
)
def test_an_edit_of_one_minute_is_found(edit, rule, tmp_path):
    plan = fp.solve(line(1), Fixed({0: [0]}))
    rows = without(rows_of(plan, tmp_path), *MINUTES)
    rows[1].update(edit)
    rows[2].update(start="09:00", end="09:00")
    path = saved_as(tmp_path / "plan.csv", rows)
    assert faults(fp.read_plan(path, line(1, worker={"shifts": [[0, 1020]]}))) == {(rule, "j1")}


def test_halves_that_were_rounded_towards_each_other_are_no_edit(tmp_path):
    plan = fp.solve(line(1, {"shifts": [[481.5, 1020]]}, {"duration": 31}), Fixed({0: [0]}))
    rows = without(rows_of(plan, tmp_path), *MINUTES)
    assert (rows[1]["start"], rows[1]["end"]) == ("08:12", "08:42")
    assert fp.read_plan(saved_as(tmp_path / "plan.csv", rows), plan.problem).routes == plan.routes


def test_the_command_checks_and_replans_from_clock_times_alone(tmp_path):
    rows = with_times_as(without(rows_of(monday_plan(), tmp_path), *MINUTES), "serial")
    path = saved_as(tmp_path / "plan.xlsx", [*rows, {"worker": "Total", "job": 32}])
    assert f"costs {monday_plan().cost:.2f}" in fieldplan("check", MONDAY, "--plan", path).output
    result = fieldplan(
        "solve", MONDAY, "--from", path, "--now", "11:20", "--pin-time", "all", "--iterations", 9
    )
    assert result.exit_code == 0 and "retimed" not in result.output


def test_a_workbook_saved_as_csv_shows_its_minutes_grouped_in_thousands(tmp_path):
    plan = fp.solve(line(worker={"shifts": [[1200, 3000]], "efficiency": 1.3}), Fixed({0: [0, 1, 2]}))
    for marks in (",.", ".,", " ,"):
        rows = rows_of(plan, tmp_path)
        for row in rows:
            row.update(
                {key: f"{float(row[key]):,.2f}".translate(str.maketrans(",.", marks)) for key in MINUTES}
            )
        back = fp.read_plan(saved_as(tmp_path / "plan.csv", rows, separator=";"), plan.problem)
        assert (visits(back), faults(back)) == (visits(plan), set())


def test_a_row_that_was_moved_is_not_taken_for_a_sorted_table(tmp_path):
    plan = fp.solve(line(), Fixed({0: [0, 1, 2]}))
    rows = without(rows_of(plan, tmp_path), *MINUTES)
    path = saved_as(tmp_path / "plan.csv", [rows[n] for n in (0, 2, 1, 3, 4)])
    assert ("order", "j1") in faults(fp.read_plan(path, plan.problem))
    assert fp.read_plan(path, plan.problem, retime=True).routes[0].jobs == ["j2", "j1", "j3"]


def test_routes_are_told_apart_without_their_numbers(tmp_path):
    plan = fp.solve(line(worker={"shifts": [[480, 1020], [1920, 2460]]}), Fixed({0: [0], 1: [1, 2]}))
    rows = without(rows_of(plan, tmp_path), "route", *MINUTES)
    for order in (rows, sorted(rows, key=lambda row: row["job"])):
        back = fp.read_plan(saved_as(tmp_path / "plan.csv", order), plan.problem)
        assert ([route.jobs for route in back.routes], faults(back)) == ([["j1"], ["j2", "j3"]], set())


def named(*ids):
    places = [{"id": name, "x": n, "y": 0} for n, name in enumerate(("depot", *ids))]
    jobs = [{"id": name, "place": name, "duration": 5} for name in ids]
    problem = fp.Problem(places=places, workers=[{"id": "w", "start": "depot"}], jobs=jobs)
    return fp.solve(problem, Fixed({0: range(len(ids))}))


def test_ids_that_were_taken_for_numbers(tmp_path):
    shown = {"0071": "71", "1.10": "1,1", "1.1": "1,1", "2E3": "2000", "4012345678901234": "4,01235E+15"}
    plan = named(*shown)
    rows = [
        row | {key: shown.get(row[key], row[key]) for key in ("job", "place")}
        for row in rows_of(plan, tmp_path)
    ]
    back = fp.read_plan(saved_as(tmp_path / "plan.csv", rows, separator=";"), plan.problem)
    assert (back.routes[0].jobs, faults(back)) == (list(shown), set())


@pytest.mark.parametrize(
    ("encoding", "ids"),
    [
        ("cp1252", ["Bäckerei", "水道 1"]),
        ("cp1250", ["Łódź"]),
        ("cp1251", ["Котёл"]),
        ("mac_roman", ["Café"]),
    ],
)
def test_the_problems_ids_tell_the_encoding(encoding, ids, tmp_path):
    plan = named(*ids)
    back = fp.read_plan(
        saved_as(tmp_path / "plan.csv", rows_of(plan, tmp_path), encoding=encoding), plan.problem
    )
    assert (back.routes[0].jobs, faults(back)) == (ids, set())


def test_a_count_is_no_job_and_a_job_named_total_is_no_sum(tmp_path):
    plan = named("1", "2", "Total")
    rows = rows_of(plan, tmp_path)
    rows += [{"worker": "w Total", "job": 2}, {key: key for key in rows[0]}, {"worker": "Printed on Monday"}]
    for table in (
        rows,
        [{key: row.get(key, "") for key in ("worker", "job")} for row in [*rows[1:4], rows[5]]],
    ):
        back = fp.read_plan(saved_as(tmp_path / "plan.csv", table), plan.problem)
        assert (back.routes[0].jobs, faults(back)) == (["1", "2", "Total"], set())


@pytest.mark.parametrize(
    ("start", "end", "complaint"),
    [("0.34", "0.36", "too few decimals"), ("46447.340278", "46447.361111", "no start_date")],
)
def test_a_serial_that_cannot_be_read_is_refused(start, end, complaint, tmp_path):
    (tmp_path / "plan.csv").write_text(f"worker,job,start,end\nw,j1,{start},{end}\n")
    with pytest.raises(fp.InputError, match=f"row 2, column start: .*{complaint}"):
        fp.read_plan(tmp_path / "plan.csv", line())


def test_a_job_at_a_place_called_total_is_kept_without_the_problem(tmp_path):
    (tmp_path / "plan.csv").write_text(
        "worker,job,place,start,end\nw,Total pump,Total,8:00,9:00\nTotal,1,,,\n"
    )
    assert [route.jobs for route in fp.read_plan(tmp_path / "plan.csv").routes] == [["Total pump"]]
