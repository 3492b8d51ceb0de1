"""Every key of the firms' rules survives each format, and a bad value of it is refused in each."""

import csv
import json

import pytest

import fieldplan as fp
from fieldmodel.problem.keys import keys_of
from instances.tables.columns.fields import RULE_KEYS
from instances.writing.problem import _sheets, write_problem
from tests.support.tables import as_csv, read_tables, refused
from tests.support.tiny import Draw, tiny_data

pytestmark = pytest.mark.filterwarnings("ignore::fieldmodel.errors.InputWarning")

# The value in JSON and in a cell, and the cause that is given for both.
BAD = {
    "priority": (1.5, "1.5", "must be a whole number"),
    "due": (-5, "-5", "-5 is negative"),
    "late_cost_per_hour": (-5, "-5", "-5 is negative"),
    "finish_in_window": ("perhaps", "perhaps", "not 'perhaps'"),
    "setup": (-5, "-5", "-5 is negative"),
    "setups": ({"w": -5}, "w:-5", "-5 is negative"),
    "durations": ({"w": -5}, "w:-5", "-5 is negative"),
    "preferred_workers": (["x"], "x", "unknown worker 'x'"),
    "preference_cost": ("dear", "dear", "'dear'"),
    "pickup": (-5, "-5", "-5 is negative"),
    "actual": ({"worker": "w", "start": -5}, '{"worker": "w", "start": -5}', "-5 is negative"),
    "promised": ({"window": [900, 840]}, '{"window": [900, 840]}', "is backwards"),
    "max_km": (-5, "-5", "-5 is negative"),
    "max_driving": ("long", "long", "'long'"),
    "max_jobs": (2.5, "2.5", "must be a whole number"),
    "overtime": (-5, "-5", "-5 is negative"),
    "overtime_cost_per_hour": (-5, "-5", "-5 is negative"),
    "max_total_duration": (-5, "-5", "-5 is negative"),
    "absences": ([[900, 840]], "15:00-14:00", "is backwards"),
    "profile": ("bikes", "bikes", "unknown travel profile 'bikes'"),
    "night_cost": (-5, "-5", "-5 is negative"),
}
BAD_SETTINGS = [
    ("worst_late_cost_per_hour", -5, "-5", "-5 is negative"),
    ("balance", {"by": "jobs", "cost": -5}, "-5 per job", "-5 is negative"),
    ("balance", {"by": "km", "cost": 5}, "5 per km", "km'"),
    ("balance", {"cost": 5}, "5", ""),
]
PLAIN = {
    "places": [{"id": "a", "x": 0, "y": 0}],
    "travel": {"profiles": {"bike": {"speed_kmh": 15}}},
    "jobs": [{"id": "j", "place": "a"}],
    "workers": [{"id": "w", "start": "a"}],
}
TABLES = {
    "places": "id,x,y\na,0,0",
    "profiles": "profile,speed_kmh\nbike,15",
    "jobs": "id,place\nj,a",
    "workers": "id,start\nw,a",
}


def refusals(folder, data, tables):
    """The one message from each of Python, JSON and spreadsheets."""
    (path := folder / "problem.json").write_text(json.dumps(PLAIN | data))
    found = refused(fp.Problem, **PLAIN | data), refused(fp.read, path)
    return [message for (message,) in (*found, refused(read_tables, folder, **TABLES | tables))]


@pytest.mark.parametrize("key", sorted(RULE_KEYS))
def test_a_bad_value_is_refused_with_its_place_and_cause(tmp_path, key):
    value, cell, cause = BAD[key]
    kind = "jobs" if key in keys_of(fp.Job) else "workers"
    [part] = PLAIN[kind]
    table = as_csv([*part, key], [*part.values(), cell])
    python, from_json, sheet = refusals(tmp_path, {kind: [part | {key: value}]}, {kind: table})
    assert python.startswith(f"{kind}[0].{key}") and f"problem.json, {kind}[0].{key}" in from_json
    assert f"{kind}.csv, row 2, column {key}: " in sheet
    assert all(cause in message for message in (python, from_json, sheet))


@pytest.mark.parametrize(("key", "value", "cell", "cause"), BAD_SETTINGS)
def test_a_bad_setting_is_refused_with_its_place_and_cause(tmp_path, key, value, cell, cause):
    python, from_json, sheet = refusals(tmp_path, {key: value}, {"settings": f"setting,value\n{key},{cell}"})
    assert python.startswith(key) and f"problem.json, {key}" in from_json and "settings.csv, row 2" in sheet
    assert all(cause in message for message in (python, from_json, sheet))


def with_all_rules(seed):
    data, draw = tiny_data(seed), Draw(seed)
    ids, size = [worker["id"] for worker in data["workers"]], len(data["places"])
    # A workbook keeps 16 digits.
    data["places"] = [{k: v if k == "id" else round(v, 6) for k, v in own.items()} for own in data["places"]]
    latest = draw.choice([1400, 5000])
    profiles = {
        "bike": {"speed_kmh": 15, "km": draw.matrix(size, 0.1)},
        "7.5 t / hours": {"minutes": draw.matrix(size, 0)},
    }
    if len(data["places"][0]) > 1:
        profiles |= {"foot": {"speed_kmh": 4.5}, "plain": {}}
    data["travel"] = data.get("travel", {}) | {"profiles": profiles}
    for job in data["jobs"]:
        keys = {
            "priority": draw.randint(-1, 4),
            "due": draw.choice([0, 1440, draw.minutes(0, latest), draw.minutes(0, latest)]),
            "late_cost_per_hour": draw.minutes(0, 50),
            "finish_in_window": True,
            "setup": draw.minutes(0, 20),
            "setups": {name: draw.minutes(0, 20) for name in ids if draw.chance(0.6)},
            "durations": {name: draw.minutes(0, 90) for name in ids if draw.chance(0.6)},
            "preferred_workers": draw.sample(ids, draw.randint(1, len(ids))),
            "preference_cost": draw.minutes(0, 50),
            "details": {"Priority": "High", "SLA": "12:00"},
        }
        job |= {key: value for key, value in keys.items() if draw.chance(0.6)}
    for worker in data["workers"]:
        starts = [draw.minutes(0, latest - 100) for _ in range(draw.randint(1, 2))]
        keys = {
            key: draw.choice([0, 2, draw.minutes(0, 300)]) for key in ("max_km", "max_driving", "overtime")
        }
        keys |= {
            key: draw.choice([1.5, draw.minutes(0, 90)]) for key in ("overtime_cost_per_hour", "night_cost")
        }
        keys |= {
            "max_jobs": draw.randint(0, 4),
            "max_total_duration": draw.minutes(0, 3000) if worker["count"] == 1 else None,
            "absences": [[start, draw.maybe(0.9, start + draw.choice([0, 30, 90]))] for start in starts],
            "profile": draw.choice(list(profiles)),
        }
        worker |= {key: value for key, value in keys.items() if draw.chance(0.6)}
    balance = {"by": draw.choice(["jobs", "minutes"]), "cost": draw.choice([0, 1.125, 1500])}
    data |= {"balance": draw.maybe(0.7, balance), "worst_late_cost_per_hour": draw.minutes(0, 40)}
    return fp.Problem(**data, start_date=draw.maybe(0.5, "2027-03-01"))


@pytest.mark.parametrize("seed", range(45))
def test_every_rule_survives_json_a_workbook_and_csv_files(tmp_path, seed):
    problem = with_all_rules(seed)
    for name in ("problem.json", "problem.xlsx")[: 2 if seed < 10 else 1]:
        write_problem(problem, tmp_path / name)
        assert fp.read(tmp_path / name) == problem
    (folder := tmp_path / "tables").mkdir()
    for name, rows in _sheets(problem).items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    assert fp.read(folder).to_dict() == problem.to_dict()
