"""What every command shares: warnings and errors as plain lines on standard error, and the exit status."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import typer

from fieldmodel.errors import FieldplanError, InputError, InputWarning
from fieldplan.cli.terminal import note
from fieldplan.imports import ShadowedError

BAD_INPUT = 2
INTERRUPTED = 130


def guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
            try:
                command(**arguments)
                return
            except InputError as error:
                faults = list(map(str, error.mistakes))
            except (FieldplanError, ShadowedError) as error:
                faults = [str(error)]
            except OSError as error:
                faults = [f"{error.filename}: {error.strerror}" if error.filename else str(error)]
            except MemoryError:
                faults = ["there is not enough memory for this problem"]
            except KeyboardInterrupt:
                note("Interrupted.")
                raise typer.Exit(INTERRUPTED) from None
        note("\n".join(f"error: {fault}" for fault in faults))
        raise typer.Exit(BAD_INPUT)

    return run
