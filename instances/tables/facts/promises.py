"""A cell that says what a customer was told: who will come, when, or both."""

import re
from collections.abc import Mapping

from fieldmodel.problem import Promise
from fieldmodel.wording import did_you_mean, shown
from instances.tables import cells
from instances.tables.cells import entries
from instances.tables.cells.times import Clock, Moment, Span
from instances.tables.sheets import Cell

_GAPS = re.compile(r" ?[;,@\n] ?|: | ")


def promise_in(cell: Cell, clock: Clock, workers: entries.Ids) -> tuple[str | None, Span | None]:
    if isinstance(given := entries.structured(cell), Mapping) or isinstance(cell, Promise):
        promise = Promise.model_validate(given or cell)
        if promise.worker is not None and not workers.knows(promise.worker):
            raise ValueError(f"unknown worker {shown(promise.worker)}")
        start, end = (None if end is None else Moment(0, end) for end in promise.window or (None, None))
        return promise.worker and workers.spelling(promise.worker), Span(start, end) if start else None
    if workers.knows(text := cells.text(cell)):
        return workers.spelling(text), None
    worker, rest = None, cell
    gaps = list(_GAPS.finditer(text[:1100])) if isinstance(cell, str) else []
    splits = [(text[: gap.start()], text[gap.end() :]) for gap in gaps[::-1]]
    for name, time in [*splits, *((name, time) for time, name in splits[::-1])]:
        if workers.knows(name):
            worker, rest = workers.spelling(name), time
            break
    try:
        [span] = clock.spans(rest)
    except ValueError as error:
        if "ambiguous" in str(error):
            raise
        hint = did_you_mean(re.split(r"[;,@]| (?=\d)", text)[0], workers.exact, 0.8) if not worker else ""
        remedy = hint or "; write it like 10:00-12:00, van-1 or van-1; 10:00-12:00"
        raise ValueError(f"{shown(text)} is not a worker or one window{remedy}") from None
    return worker, span
