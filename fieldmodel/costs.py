"""What a cost is made of."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Annotated

from pydantic import Field


@dataclass(frozen=True)
class Costs:
    """A cost, by what it pays for. The titles are what people read."""

    fixed: Annotated[float, Field(title="Fixed")] = 0.0
    wages: Annotated[float, Field(title="Paid hours")] = 0.0
    driving: Annotated[float, Field(title="Driving hours")] = 0.0
    distance: Annotated[float, Field(title="Distance")] = 0.0
    crew: Annotated[float, Field(title="Crew")] = 0.0
    outsourcing: Annotated[float, Field(title="Outsourcing")] = 0.0
    lateness: Annotated[float, Field(title="Lateness")] = 0.0
    overtime: Annotated[float, Field(title="Overtime")] = 0.0
    preferences: Annotated[float, Field(title="Preferences")] = 0.0
    balance: Annotated[float, Field(title="Balance")] = 0.0
    nights: Annotated[float, Field(title="Nights")] = 0.0

    @property
    def total(self) -> float:
        return math.fsum(vars(self).values())


def add_costs(parts: Iterable[Costs]) -> Costs:
    parts = list(parts)
    return Costs(*(math.fsum(getattr(part, item.name) for part in parts) for item in fields(Costs)))
