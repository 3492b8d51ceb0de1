"""One update for a job that both the problem and a plan's table speak of."""

from typing import Any

from fieldmodel.job_update import Update
from fieldmodel.problem import Job
from fieldmodel.updates.removing import Say
from fieldmodel.wording import shown

_COLUMNS = {
    "worker": "done by",
    "start": "actual start",
    "end": "actual end",
    "promised_worker": "promised",
    "promised_window": "promised",
}
_ROUNDING = 0.01
"""Minutes that a time may lose on its way through a cell."""


def update_of(job: Job) -> Update:
    """What the job's own keys say."""
    actual = vars(job.actual) if job.actual else {}
    promise = {f"promised_{name}": part for name, part in vars(job.promised).items()} if job.promised else {}
    return Update(job=job.id, **actual, **promise)


def merged(old: Update, new: Update, say: Say) -> Update:
    """The new one counts where they differ, unless it is a mere copy."""
    weak, strong = (new, old) if new.copied else (old, new)
    parts = {name: getattr(weak, name) for name in _COLUMNS if getattr(strong, name) is None}
    differing = []
    for name, column in _COLUMNS.items():
        if name not in parts and getattr(weak, name) is not None:
            if _is_same(getattr(old, name), getattr(new, name)):
                parts[name] = getattr(old, name)
            else:
                differing.append(column)
    # A job that is done stays so, whichever table is behind.
    is_behind = strong.status == "in progress" and weak.status == "done"
    status = weak.status if strong.status is None or is_behind else strong.status
    if strong.status is None and strong.has_begun and weak.status in ("cancelled", "not done"):
        status = None
    if {old.status, new.status} >= {"done", "cancelled"} or (old.has_begun and new.status == "not done"):
        differing.append("status")
    if differing and not new.copied:
        columns = " and ".join(dict.fromkeys(differing))
        message = f"{columns} of {shown(new.job)} is not as in {old.where or 'the problem'}; this row counts"
        say(new.where or "the earlier plan", message)
    where = strong.where or weak.where
    both = strong.model_copy(update={**parts, "status": status, "where": where, "copied": False})
    if status == "open" and both.has_begun:
        both.status = None
    return both


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, tuple):
        return all(map(_is_same, one, other))
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) <= _ROUNDING
    return bool(one == other)
