"""A key is declared once, and all that shows it follows."""

import ast
import inspect
import pickle

import pytest

import fieldplan as fp
from fieldmodel.problem.keys import keys_of
from instances.tables.columns import column, rule_column


@pytest.mark.parametrize(
    "record",
    [fp.Profile, fp.Travel, fp.Balance, fp.Break, fp.Worker, fp.Job, fp.Actual, fp.Promise, fp.Problem],
)
def test_the_constructor_that_type_checkers_see_has_every_key(record):
    nodes = ast.walk(ast.parse(inspect.getsource(record)))
    [constructor] = (node for node in nodes if getattr(node, "name", "") == "__init__")
    assert [argument.arg for argument in constructor.args.kwonlyargs] == list(keys_of(record))


@pytest.mark.parametrize(
    ("table", "record"), [("jobs", fp.Job), ("workers", fp.Worker), ("places", fp.Place)]
)
def test_every_key_is_a_column(table, record):
    names = [name for name in keys_of(record) if name != "details"]
    assert [(rule_column(table, 0, name) or column(table, 0, name)).field for name in names] == names


def test_details_are_text_in_the_order_given():
    job = fp.Job(id="j", place="p", details={"Phone": "0071", "Floor": 3, "Note": None})
    assert list(job.to_dict()["details"].items()) == [("Phone", "0071"), ("Floor", "3")]
    with pytest.raises(fp.InputError, match=r"details\.Keys: must be text"):
        job.replace(details={"Keys": ["front"]})


def test_a_pickle_from_before_a_key_was_added_takes_its_default():
    job = fp.Job(id="j", place="p")
    del job.__dict__["details"]
    assert pickle.loads(pickle.dumps(job)) == fp.Job(id="j", place="p")
