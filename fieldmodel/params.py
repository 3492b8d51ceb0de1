"""An engine's own settings, from Python values or from `--param name=value` text."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from fieldmodel.errors import InputError, Mistake


class Params(BaseModel):
    """Base of each engine's settings."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


P = TypeVar("P", bound=Params)


def read_params(kind: type[P], given: Mapping[str, Any]) -> P:
    try:
        return kind.model_validate(dict(given))
    except ValidationError as error:
        known = ", ".join(kind.model_fields) or "none"
        unknown = f"this engine has no such parameter (it has: {known})"
        raise InputError(
            Mistake(
                unknown if fault["type"] == "extra_forbidden" else fault["msg"],
                where=" ".join(["parameter", *map(str, fault["loc"][:1])]),
            )
            for fault in error.errors()
        ) from None
