"""`fieldplan engines`"""

import inspect
import textwrap

from fieldplan.cli.terminal import show, table

WIDTH = 80


def engines() -> None:
    """List the engines, and the rules that each takes."""
    from fieldmodel.rules import unsupported_rules
    from fieldplan.engines.loading import UnavailableError
    from fieldplan.engines.registry import ENGINES, load_engine

    rows = []
    by_refusals: dict[tuple[str, ...], list[str]] = {}
    for name in ENGINES:
        try:
            engine = load_engine(name)
        except UnavailableError:
            rows.append((name, "Not available, as OR-Tools cannot be loaded."))
        else:
            rows.append((name, (inspect.getdoc(engine) or "").partition("\n")[0]))
            by_refusals.setdefault(tuple(unsupported_rules(engine)), []).append(name)
    groups = (_rules_taken(by_refusals[refused], refused) for refused in sorted(by_refusals, key=len))
    show("\n\n".join([table(rows), *groups]))


def _rules_taken(names: list[str], refused: tuple[str, ...]) -> str:
    who = f"{', '.join(names[:-1])} and {names[-1]} take" if len(names) > 1 else f"{names[0]} takes"
    if not refused:
        return textwrap.fill(f"{who} every rule.", WIDTH)
    rules = textwrap.indent(textwrap.fill(", ".join(refused), WIDTH - 2), "  ")
    return f"{textwrap.fill(f'{who} every rule but:', WIDTH)}\n{rules}"
