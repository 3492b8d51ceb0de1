"""A commented workbook to fill in. Its example rows are a problem that can be solved."""

from collections.abc import Iterable

from fieldmodel.problem import Job, Link, Place, Problem, Travel, Worker
from fieldmodel.problem.keys import Key, keys_of
from fieldmodel.problem.record import Record
from instances.tables.settings import JOB_PRICES, SETTINGS
from instances.tables.sheets import Cell
from instances.writing.problem import Sheets, workbook_bytes

_READ_ME = [
    "How to fill in this workbook",
    "Replace the example rows on the sheets Jobs, Workers and Places with your own.",
    "Point at a column's name to see what it means. An empty cell takes the default; spare columns may go.",
    "A job or worker gives either the id of a row in Places, or its own lat and lon.",
    "Columns of your own, such as Customer or Phone, are kept as details and shown on the day sheets.",
    "Separate the entries in one cell with a semicolon, as in 08:00-10:00; 14:00-16:00.",
    "For several days, add dates, as in 2027-03-01 08:00-17:00. A time without a date holds on each day.",
    "Periods are needed only for tours, on which a worker spends the nights away from home.",
    "For road times, add a sheet Minutes or Km with the places' ids along its top and down its side.",
    "For bikes or lorries, give each a name and a speed in Profiles, and that name as a worker's profile.",
    "The columns on the right, such as priority, due and overtime, are rules that you may leave empty.",
    "For a visit by two, fill in workers needed. After, same worker as and Links tie jobs together.",
    "Once the day has begun, note what has happened under status, done by, actual start and actual end.",
    "Then run: fieldplan solve THIS-FILE.xlsx --out plan.xlsx",
]
_JOBS: list[dict[str, Cell]] = [
    {"id": "job-1", "lat": 52.093, "lon": 5.141, "duration": 45, "windows": "08:00-12:00", "skills": "gas:2"},
    {
        "id": "job-2",
        "lat": 52.158,
        "lon": 5.385,
        "duration": "1h30",
        "skills": "power",
        "outsource_cost": 200,
    },
    {"id": "job-3", "place": "school", "duration": 30, "windows": "08:00-10:00; 14:00-16:00"},
]
_DETAILS = {
    "Customer": ["Corner Bakery", "Riverside Garage", "Primary school"],
    "Address": ["Molenstraat 1, Utrecht", "Kade 20, Amersfoort", "Schoollaan 3, Zeist"],
    "Phone": ["030 000 0001", "033 000 0002", "030 000 0003"],
}
_A_DETAIL = (
    "An example of a detail. Any column that is no key is kept as text, and goes with the job into the plan."
)
_JOB_COLUMNS = {
    "workers needed": "How many workers start the job together. With 2, V1 becomes V1 and V1#2. Default: 1.",
    "after": "The jobs that must be over first. Such as job-1, or job-1 + 2h to wait so long after it.",
    "same worker as": "The jobs whose worker also does this one, in any order.",
    "status": "Write done, in progress or cancelled. Such a job is not planned again.",
    "done by": "The id of the worker who really did the job, or is at it.",
    "actual start": "When the work really began. Such as 08:40.",
    "actual end": "When it really ended. Leave it empty while the worker is still at it.",
    "promised": "What the customer was told. Such as 10:00-12:00, van-1, or van-1; 10:00-12:00.",
}
"""These are no keys, or not in this form."""
_A_PROFILE = "A way to travel, such as bike. For road times of its own, add a sheet such as Minutes bike."
_PLACES: list[dict[str, Cell]] = [
    {"id": "depot", "lat": 52.104, "lon": 5.064},
    {"id": "school", "lat": 52.088, "lon": 5.233},
]
_SHARED: dict[str, Cell] = {"breaks": "30 @ 11:30-13:30", "cost_per_hour": 40, "cost_per_km": 0.3}
_WORKERS: list[dict[str, Cell]] = [
    {"id": "van-1", "start": "depot", "shifts": "07:30-16:30", "skills": "gas:2; power", **_SHARED},
    {"id": "van-2", "lat": 52.224, "lon": 5.176, "shifts": "08:00-17:00", "skills": "power", **_SHARED},
]


def template_bytes() -> bytes:
    whole = {**keys_of(Problem), **keys_of(Travel)}
    comments = {
        "Jobs": _comments(Job, _JOBS, _DETAILS) | _JOB_COLUMNS,
        "Workers": _comments(Worker, _WORKERS),
        "Places": {name: _comment(keys_of(Place)[name]) for name in _PLACES[0]},
        "Links": {name: _comment(key) for name, key in keys_of(Link).items()},
        "Periods": {"period": _comment(whole["periods"])},
        "Profiles": {"profile": _A_PROFILE, "speed_kmh": _comment(whole["speed_kmh"])},
    }
    comments["Jobs"]["Address"] += " Without coordinates, --geocoder or --postcodes can look an address up."
    comments["Workers"]["profile"] = (
        "How the worker travels: a name on the sheet Profiles. Default: as usual."
    )
    jobs = [
        job | {name: texts[number] for name, texts in _DETAILS.items()} for number, job in enumerate(_JOBS)
    ]
    sheets: Sheets = {"Read me": [[line] for line in _READ_ME]}
    for name in comments:
        rows = {"Jobs": jobs, "Workers": _WORKERS, "Places": _PLACES}.get(name, [])
        sheets[name] = [list(comments[name]), *([row.get(key, "") for key in comments[name]] for row in rows)]
    settings: list[list[Cell]] = [[name, "", _comment(whole[name])] for name in SETTINGS]
    settings += [
        [name, "", f"The {name} of each job that has {priced} filled in, and no price of its own."]
        for name, priced in JOB_PRICES.items()
    ]
    sheets["Settings"] = [["setting", "value", "meaning"], *settings]
    return workbook_bytes(sheets, comments)


def _comments(
    record: type[Record], examples: list[dict[str, Cell]], details: Iterable[str] = ()
) -> dict[str, str]:
    """A comment for each column. Those that the examples fill come first, as most people need no others."""
    first, second, *rest = (
        key for key in keys_of(record).values() if key.name not in ("details", "actual", "promised")
    )
    filled = [key for key in rest if any(key.name in row for row in examples)]
    point = [keys_of(Place)[name] for name in ("lat", "lon")]
    comments = {key.name: _comment(key) for key in (first, second, *point, *filled)}
    return comments | dict.fromkeys(details, _A_DETAIL) | {key.name: _comment(key) for key in rest}


def _comment(key: Key) -> str:
    return f"{key.description} {key.example}".replace("`", "").strip()
