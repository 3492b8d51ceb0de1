"""Importing our own top-level packages, whose plain names a user's files can shadow."""

import importlib
import importlib.util
import sys
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

PACKAGES = ("fieldmodel", "instances", "metaheuristics", "cpmodels", "routing")
_HOME = Path(__file__).resolve().parents[1]


class ShadowedError(ImportError):
    """Another module has the name of one of fieldplan's packages."""


def import_own(module: str, needs: Iterable[str] = ()) -> ModuleType:
    """Import a module of ours, after making sure that the packages it `needs` are ours too."""
    if module not in sys.modules:
        # Looking first matters: importing a user's script would run it.
        refuse_shadows({"fieldmodel", module.partition(".")[0], *needs} & set(PACKAGES))
    try:
        return importlib.import_module(module)
    except (ImportError, AttributeError):
        refuse_shadows(PACKAGES)
        raise


def refuse_shadows(packages: Iterable[str]) -> None:
    for package in packages:
        origin = _origin(package)
        if origin is not None and Path(origin).resolve().parent != _HOME / package:
            raise ShadowedError(
                f"{origin} shadows fieldplan's own package '{package}'. "
                "Rename it, or move it off the import path."
            ) from None


def _origin(package: str) -> str | None:
    if package in sys.modules:
        return getattr(sys.modules[package], "__file__", None)
    spec = importlib.util.find_spec(package)
    return spec.origin if spec else None
