"""Small tables for the readers' tests."""

import csv
import io

import pytest

from fieldmodel.errors import InputError
from instances.read import read

JOBS = "id,lat,lon,duration\nj1,52.1,5.1,45\nCafé,52.2,5.2,30\n"
WORKERS = "id,lat,lon,shifts\nvan-1,52.0,5.0,08:00-17:00\n"


def as_csv(*rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(rows)
    return text.getvalue()


def read_tables(folder, options=None, **tables):
    """Read these CSV texts, with plain jobs and workers where none are given."""
    for name, text in ({"jobs": JOBS, "workers": WORKERS} | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(folder, **(options or {}))


def one_row(columns):
    return as_csv(["id", "lat", "lon", *columns], ["a", "52.1", "5.1", *columns.values()])


def refused(call, *arguments, **keywords):
    """The messages with which the call is refused."""
    with pytest.raises(InputError) as caught:
        call(*arguments, **keywords)
    return [str(mistake) for mistake in caught.value.mistakes]
