"""The examples in the README and the docs run, page by page, in a copy of the repository's examples."""

import contextlib
import re
import shlex
import shutil
import sys
import types

import pytest

from docs.generate import generated
from tests.support.commands import ROOT, fieldplan

BLOCK = re.compile(r"^(<!-- (?:not run|with a server) -->\n+)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?fieldplan (.*?)(?: +# exit (\d))?$", re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:|#)([^)#]+)")
PAGES = sorted([ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")])


def steps(page):
    """Each Python block as its source, and each command as its arguments and exit status."""
    for skipped, language, source in BLOCK.findall(page.read_text("utf-8")):
        if not skipped and language == "python":
            yield source
        elif not skipped and language in ("console", "sh", "bash", "shell"):
            for command in COMMAND.finditer(source.replace("\\\n", " ")):
                # After a prompt come a command's results, which may well begin with our name.
                if command[0].startswith("$") or "$ " not in source:
                    yield shlex.split(command[1], comments=True), int(command[2] or 0)


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    module = types.ModuleType("manual")
    monkeypatch.setitem(sys.modules, "manual", module)
    with contextlib.chdir(tmp_path):
        for step in steps(page):
            if isinstance(step, str):
                exec(compile(step, name(page), "exec"), vars(module))
            else:
                result = fieldplan(*step[0])
                assert result.exit_code == step[1], f"fieldplan {shlex.join(step[0])}\n{result.output}"


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    assert [link for link in LINK.findall(prose) if not (page.parent / link).exists()] == []


def test_the_generated_parts_are_up_to_date():
    """To renew them: python -m docs.generate"""
    assert [path.name for path, text in generated() if path.read_text("utf-8") != text] == []
