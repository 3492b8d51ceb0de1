"""What is public must be kept for ever, so a change to it has to show here."""

import ast
import inspect
import subprocess
import sys
import tomllib

import pytest

import fieldplan as fp
from tests.support.commands import MONDAY, ROOT, fieldplan

PUBLIC = """
    Actual Link Promise Balance Break Job Place Problem Profile Travel Worker read road_times
    Plan Route Stop Unassigned solve check read_plan
    compare solve_many generate bench
    suggest Suggestion whatif WhatIf
    Engine Outcome Progress Task route_cost
    FieldplanError InputError InputWarning RefusedError
"""


def python(*arguments, cwd=None):
    return subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, text=True, timeout=600)


def test_the_public_names():
    assert fp.__all__ == sorted(PUBLIC.split())
    for name in fp.__all__:
        assert callable(getattr(fp, name)), name


def test_type_checkers_see_the_same_names():
    imports = [node for node in ast.walk(ast.parse(inspect.getsource(fp))) if isinstance(node, ast.alias)]
    assert sorted(node.asname for node in imports if node.asname) == sorted(dir(fp))


def test_the_version_is_the_packages():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert fieldplan("--version").stdout == f"fieldplan {version}\n"


def test_importing_reading_and_help_load_nothing_heavy():
    script = f"""
import sys, fieldplan, fieldplan.cli
fieldplan.read({str(MONDAY)!r})
sys.argv = ["fieldplan", "--help"]
try:
    fieldplan.cli.main()
finally:
    print("loaded:", *sorted({{"numba", "ortools", "pandas", "scipy"}} & set(sys.modules)))
"""
    result = python("-c", script)
    assert result.returncode == 0 and result.stdout.endswith("loaded:\n")


@pytest.mark.parametrize(
    ("package", "call"),
    [
        ("routing", "fp.solve(fp.Problem(), 'routing')"),
        ("instances", "fp.read('day.json')"),
        ("fieldmodel", "fp.Problem()"),
    ],
)
def test_a_users_script_that_shadows_a_package_is_named_and_not_run_twice(package, call, tmp_path):
    (tmp_path / f"{package}.py").write_text(f"import fieldplan as fp\nprint('ran')\n{call}\n")
    result = python(f"{package}.py", cwd=tmp_path)
    assert result.stdout == "ran\n"
    assert f"{package}.py shadows fieldplan's own package '{package}'" in result.stderr.splitlines()[-1]
