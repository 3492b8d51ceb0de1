"""The errors that fieldplan raises on purpose."""

import contextlib
import contextvars
import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass


class FieldplanError(Exception):
    """Base of every error that fieldplan raises on purpose."""


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with the input."""

    message: str
    path: tuple[str | int, ...] = ()
    """Where in the problem, such as ("jobs", 3, "windows")."""
    where: str = ""
    """Where in the user's file, such as "jobs.csv, row 5, column windows"."""

    def __str__(self) -> str:
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.path)
        where = self.where or path.lstrip(".")
        return f"{where}: {self.message}" if where else self.message


class InputError(FieldplanError, ValueError):
    """Bad input or usage. `mistakes` holds every mistake found."""

    def __init__(self, mistakes: str | Iterable[Mistake]) -> None:
        self.mistakes = [Mistake(mistakes)] if isinstance(mistakes, str) else list(mistakes)
        super().__init__(self.mistakes)

    def __str__(self) -> str:
        return "\n".join(map(str, self.mistakes))


class RefusedError(FieldplanError):
    """An engine cannot honour a rule of the problem, or its size. The message names it."""


class InvalidPlanError(FieldplanError):
    """An engine's answer is malformed or breaks a rule."""


class InputWarning(UserWarning):
    """Input that is valid but probably not what was meant."""


_doubts: contextvars.ContextVar[list[Mistake] | None] = contextvars.ContextVar("doubts", default=None)


def warn(where: str | os.PathLike[str], message: str) -> None:
    """Tell of input that is valid but probably not meant."""
    doubt = Mistake(message, where=str(where))
    if (held := _doubts.get()) is None:
        warnings.warn(str(doubt), InputWarning, stacklevel=2)
    else:
        held.append(doubt)


@contextlib.contextmanager
def silently() -> Iterator[list[Mistake]]:
    """Hold back what this thread would `warn` of, in the list that is given."""
    held: list[Mistake] = []
    token = _doubts.set(held)
    try:
        yield held
    finally:
        _doubts.reset(token)


@contextlib.contextmanager
def strictly(strict: bool) -> Iterator[None]:
    """If `strict`, what this thread would `warn` of is raised as one InputError when the block ends.

    Python's own filter would stop at the first warning, and would act on every thread.
    """
    if not strict:
        yield
        return
    held: list[Mistake] = []
    token = _doubts.set(held)
    try:
        yield
    except InputError as error:
        raise InputError([*error.mistakes, *held]) from None
    finally:
        _doubts.reset(token)
    if held:
        raise InputError(held)
