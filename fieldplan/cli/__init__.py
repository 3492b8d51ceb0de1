"""The `fieldplan` command. Each subcommand has a module of its own, which imports its work lazily."""

import gc
import importlib
import sys
from typing import Annotated

import typer

import fieldplan
from fieldplan.imports import ShadowedError, refuse_shadows

COMMANDS = [
    "solve",
    "check",
    "suggest",
    "whatif",
    "serve",
    "convert",
    "compare",
    "solve_many",
    "template",
    "generate",
    "bench",
    "engines",
]
"""Each is the function of that name in the module of that name, in the order that `--help` shows."""


def _show_version(wanted: bool) -> None:
    if wanted:
        from fieldplan.cli.terminal import show

        show(f"fieldplan {fieldplan.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Plan a mobile workforce: who does which job, in what order and when.

    Exit status: 0 done; 1 the plan is incomplete or breaks a rule; 2 bad input or usage.
    """


def build_app() -> typer.Typer:
    from fieldplan.cli.guard import guarded
    from fieldplan.cli.options import with_groups

    app = typer.Typer(
        name="fieldplan",
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    app.callback()(_root)
    for name in COMMANDS:
        command = getattr(importlib.import_module(f"fieldplan.cli.commands.{name}"), name)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name.replace("_", "-"))(guarded(with_groups(command)))
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a terminal that lacks a character of some id
    try:
        refuse_shadows(["fieldmodel"])
    except ShadowedError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    # Collecting among the libraries' many lasting objects, as they load and at exit, takes half a second.
    gc.set_threshold(100_000)
    try:
        build_app()(prog_name="fieldplan")
    finally:
        gc.freeze()
