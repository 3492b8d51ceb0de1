"""A child process works ahead only while its parent compiles."""

from functools import partial
from pathlib import Path

import pytest

from fieldmodel.compiler import cache
from fieldmodel.compiler.ahead import compiling_ahead


def miss_the_cache():
    cache._on_compile.get()()


def test_a_child_does_the_later_work_and_is_waited_for(tmp_path):
    with compiling_ahead(partial(Path.touch, tmp_path / "done")):
        miss_the_cache()
    assert (tmp_path / "done").exists()


def test_no_child_starts_where_nothing_is_compiled(tmp_path):
    with compiling_ahead(partial(Path.touch, tmp_path / "done")):
        pass
    assert not (tmp_path / "done").exists()


def test_a_child_that_fails_is_passed_over(tmp_path, capfd):
    with compiling_ahead(partial(Path.touch, tmp_path / "no" / "folder")):
        miss_the_cache()
    assert capfd.readouterr() == ("", "")


def test_an_interrupted_parent_ends_its_child(tmp_path):
    def interrupted():
        with compiling_ahead(partial(Path.touch, tmp_path / "done")):
            miss_the_cache()
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert not (tmp_path / "done").exists()
