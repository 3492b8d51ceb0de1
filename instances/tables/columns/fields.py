"""The fields that a column can fill: the keys of the problem, and the parts that some are made of."""

from dataclasses import dataclass

from fieldmodel.problem import Job, Place, Worker
from fieldmodel.problem.keys import keys_of

KEYS = {
    kind: {name: key for name, key in keys_of(record).items() if name != "details"}
    for kind, record in (("places", Place), ("workers", Worker), ("jobs", Job))
}
"""Every key of the model is a column of its table under its own name, and its kind says how it is read."""
COLUMN_KEYS = {name: key for keys in KEYS.values() for name, key in keys.items()}

RULE_KEYS = {
    *("priority", "due", "late_cost_per_hour", "finish_in_window", "setup", "setups", "durations"),
    *("preferred_workers", "preference_cost", "max_km", "max_driving", "max_jobs", "overtime"),
    *("overtime_cost_per_hour", "max_total_duration", "absences", "profile", "night_cost"),
    *("pickup", "actual", "promised"),
}
"""The keys that `instances.tables.rules` reads, from columns that mean nothing else."""
LINK_FIELDS = {"workers_needed", "after", "same_worker_as"}
"""Columns of jobs that make links."""
STATUS_FIELDS = {"job_status", "is_done", "is_cancelled"}
FACT_FIELDS = {*STATUS_FIELDS, "actual", "done_by", "actual_start", "actual_end", "promised"}
"""Columns of jobs that say what has happened, and what the customer was told."""
RULE_FIELDS = {*RULE_KEYS, *LINK_FIELDS, *FACT_FIELDS, "speed"}
RULE_SECTIONS = {"jobs": "job_rules", "workers": "worker_rules"}
WEAK_TERMS = {"by": "due", "vehicle": "profile", "engagement": "absences"}
"""Terms that mostly mean something else, and are a rule only where the tables bear it out."""
RULE_TERMS = {
    **WEAK_TERMS,
    "sla": "due",
    "double_up": "workers_needed",
    "late_fee": "late_cost_per_hour",
    "overtime_rate": "overtime_cost_per_hour",
    "overtime_factor": "overtime_cost_per_hour",
    "weekly_hours": "max_total_duration",
}
"""Terms of the vocabulary that are not quite their key, so that they are read with more care."""

ADDRESS_PARTS = ("address", "street", "house_number", "postcode", "city", "region", "country")
END_ADDRESS_PARTS = ("end_address", "end_postcode")
_KINDS = {
    **{name: key.kind.name for name, key in COLUMN_KEYS.items()},
    **{f"end_{axis}": COLUMN_KEYS[axis].kind.name for axis in ("lat", "lon", "x", "y")},
    **dict.fromkeys(("coordinates", "end_coordinates"), "coordinates"),
    **dict.fromkeys((*ADDRESS_PARTS, *END_ADDRESS_PARTS), "address"),
    **dict.fromkeys(("date", "end_date"), "date"),
    **dict.fromkeys(("periods", "break_window", "opening_hours", "booked_start", "booked_slot"), "intervals"),
    **dict.fromkeys(("earliest", "latest", "shift_start", "shift_end", "period_start", "period_end"), "time"),
    **dict.fromkeys(("break_earliest", "break_latest", "opens", "closes", "booked_end"), "time"),
    **{name: name for name in ("weekdays", "status", "days_off", "duration_unit", "day", "details")},
    "break_duration": "duration",
    "cost_per_mile": "price",
    "speed": "factor",
}
"""How the cells of each field are read."""

TERMS = {
    # A name serves as the id only where there is no better one.
    "name": ("id", 2000),
    "customer": ("id", 3000),
    "vehicle": ("id", 5000),
    "first_name": ("id", 4000),
    "last_name": ("id", 4000),
    # These are a window for the start, though their names do not say so.
    "from": ("earliest", 100),
    "to": ("latest", 100),
    "start_time": ("earliest", 200),
    "end_time": ("latest", 200),
    "due_date": ("latest", 1500),
    # These are a booked slot, unless the job's duration is another.
    "scheduled_start": ("booked_start", 100),
    "scheduled_end": ("booked_end", 100),
    # A lunch from one time to another, as opposed to a window for its start.
    "break_start": ("break_earliest", 100),
    "break_end": ("break_latest", 100),
    # These hold only beside another column: a capacity, a unit of time, or an end date.
    "weight": ("load", 100),
    "max": ("max_duration", 100),
    "first_date": ("date", 100),
}
"""Terms of the vocabulary that are a weaker name for a field, with what that adds to their rank."""

REPEATED = {
    *("windows", "earliest", "latest", "skills", "shifts", "shift_start", "shift_end", "address", "street"),
    *("breaks", "break_duration", "break_window", "break_earliest", "break_latest"),
    *("opening_hours", "opens", "closes"),
}
"""Fields that may have numbered columns, such as "Earliest 2"."""

DECLARED = -1
"""The rank of a column that the user's file of columns names."""
GUESSED = 1000
"""Added to the rank of a header that is known only after some of its words are left out."""


def kind_of(field: str) -> str:
    return _KINDS.get(field, "")


def fields_of(*kinds: str) -> list[str]:
    return [field for field, kind in _KINDS.items() if kind in kinds]


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    field: str
    number: int = 1
    unit: str = ""
    """What the header adds to the name: "h" in "Duration (h)", or "kg" in "load_kg"."""
    rank: int = 0
    """Among columns for the same field, the lowest is used. A field's own name has 0."""
    term: str = ""
    """The entry of the vocabulary that the header was found under."""
    vague: bool = False
    """Whether the header has other meanings, so that the cells must fit."""

    @property
    def may_hold_remarks(self) -> bool:
        """People type all sorts of things under a header such as Absent, so an odd cell is no mistake."""
        return self.field == "days_off" and self.rank != DECLARED

    @property
    def name(self) -> str:
        """The header on one line."""
        return " ".join(self.header.split())
