"""Checking parsed JSON against the model of another program's format."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from fieldmodel import limits
from fieldmodel.errors import InputError, Mistake

Model = TypeVar("Model", bound=BaseModel)
Number = Annotated[float, Field(strict=True)]


class Part(BaseModel):
    model_config = ConfigDict(extra="allow", allow_inf_nan=False, defer_build=True)


def _forwards(window: tuple[float, float]) -> tuple[float, float]:
    if window[1] < window[0]:
        raise ValueError("the window ends before it starts")
    return window


FORWARDS = AfterValidator(_forwards)


def validated(model: type[Model], data: Any) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = error.errors(include_url=False, include_input=False)[: limits.MOST_MISTAKES]
        raise InputError(Mistake(_sentence(fault), fault["loc"]) for fault in faults) from None


def located(mistake: Mistake, where: str) -> Mistake:
    """With its file before its path."""
    inside = str(Mistake("", mistake.path)).removesuffix(": ")
    return Mistake(mistake.message, mistake.path, f"{where}, {inside}" if inside else where)


def _sentence(fault: Any) -> str:
    plain = {"missing": "is missing", "model_type": "must be an object", "tuple_type": "must be a pair"}
    message = (
        fault["msg"]
        .removeprefix("Value error, ")
        .replace("Input should", "must")
        .replace("String should", "must")
    )
    return plain.get(fault["type"]) or ("must be a pair" if message.startswith("Tuple") else message)
