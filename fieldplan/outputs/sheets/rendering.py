"""The templates of the day sheets and of the report, which escape every text that they are given."""

import functools
from pathlib import Path

import jinja2

from fieldmodel.checker.facts import SLACK
from fieldplan import wording
from fieldplan.outputs.actuals import difference
from fieldplan.outputs.timekeeping import overrun, weight_text


@functools.cache
def _environment() -> jinja2.Environment:
    folders = [Path(__file__).parents[1] / name / "templates" for name in ("sheets", "report")]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters |= {
        "money": wording.money,
        "duration": wording.duration,
        "counted": wording.counted,
        "capital": wording.capital,
        "difference": difference,
        "km": _kilometres,
        "overrun": overrun,
        "weight": weight_text,
    }
    environment.tests["overrun"] = lambda minutes: minutes > SLACK
    return environment


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


def _kilometres(km: float) -> str:
    return f"{km:.1f} km" if 0 < km < 9.95 else f"{km:,.0f} km"
