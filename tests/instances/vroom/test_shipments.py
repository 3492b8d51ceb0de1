"""Shipments and running loads each way. Every request has matrices, so VROOM contacts no server."""

import json
import random

import pytest

import fieldplan as fp
from instances.vroom import read_vroom, write_answer, write_request
from tests.instances.vroom.judging import assert_same_answer, assert_vroom_accepts, random_request
from tests.instances.vroom.requests import answer_to, request_of


def request_with_shipments(seed):
    """Some jobs become shipments, whose halves have a job's number, and others get a pickup."""
    request, rng = random_request(seed), random.Random(seed)
    jobs, request["shipments"] = request["jobs"], []
    while len(jobs) > 1 and rng.random() < 0.75:
        pair = [jobs.pop(), jobs.pop()]
        shared = {key: pair[0][key] for key in ("skills", "priority") if key in pair[0]}
        own = ("location_index", "setup", "service", "time_windows")
        halves = [
            {"id": 100 + len(request["shipments"])} | {k: job[k] for k in own if k in job} for job in pair
        ]
        amount = {"amount": [rng.randint(0, 5), rng.randint(0, 1)]} if rng.random() < 0.9 else {}
        request["shipments"].append(dict(zip(("pickup", "delivery"), halves, strict=True)) | shared | amount)
    for job in jobs:
        job["pickup"] = [rng.randint(0, 4), rng.randint(0, 1)]
    return request


def shipment(pickup, delivery, **keys):
    ends = {"pickup": pickup, "delivery": delivery}
    return {kind: {"id": 1, "location_index": index} for kind, index in ends.items()} | keys


@pytest.mark.parametrize("seed", range(30))
def test_vroom_accepts_our_answer(seed, tmp_path):
    request = request_with_shipments(seed)
    assert_vroom_accepts(request, answer_to(request), tmp_path)


@pytest.mark.parametrize("seed", range(60))
def test_for_vrooms_own_routes_our_answer_is_the_same(seed, tmp_path):
    assert_same_answer(request_with_shipments(seed), tmp_path)


def test_a_shipment_is_two_jobs_and_a_link():
    van = {"capacity": [4], "max_tasks": 2}
    problem = read_vroom(request_of([{}, {}], van, shipments=[shipment(2, 1, amount=[3], skills=[7])]))
    assert [(job.id, job.place, job.skills) for job in problem.jobs[2:]] == [
        ("pickup-1", "2", {"7": 1}),
        ("delivery-1", "1", {"7": 1}),
    ]
    assert problem.links == (fp.Link(first="pickup-1", second="delivery-1", load={"load-0": 3}),)
    assert problem.workers[0].max_jobs == 2


def test_a_pickup_uses_the_room_that_a_delivery_frees():
    request = request_of([{"pickup": [3]}, {"delivery": [4], "pickup": [1]}], {"capacity": [4]})
    [route] = answer_to(request)["routes"]
    assert [(step.get("id"), step["load"]) for step in route["steps"]] == [
        (None, [4]),
        (2, [1]),
        (1, [4]),
        (None, [4]),
    ]


def test_a_pickup_that_needs_no_such_room_is_a_plain_load():
    [job] = read_vroom(request_of([{"delivery": [3], "pickup": [1]}], {"capacity": [4]})).jobs
    assert job.load == {"load-0": 4} and not job.pickup


def test_both_halves_of_a_shipment_that_is_too_large_are_unassigned():
    answer = answer_to(request_of([{}], {"capacity": [4]}, shipments=[shipment(0, 1, amount=[5])]))
    assert [(task["type"], task["id"]) for task in answer["unassigned"]] == [("pickup", 1), ("delivery", 1)]
    assert (answer["summary"]["unassigned"], answer["summary"]["pickup"]) == (2, [0])


@pytest.mark.parametrize(
    ("shipments", "message"),
    [
        ([{"pickup": {"id": 1, "location_index": 0}}], r"shipments\[0\].delivery: is missing"),
        ([shipment(0, 1), shipment(0, 1)], r"shipments\[1\].pickup.id: duplicate id 1"),
        ([shipment(0, 9)], r"shipments\[0\].delivery.location_index: is past the matrix"),
        ([shipment(0, 1, amount=[1, 1])], r"shipments\[0\].amount: has 2 entries"),
    ],
)
def test_mistakes_in_shipments_are_named(shipments, message):
    with pytest.raises(fp.InputError, match=message):
        read_vroom(request_of([{}], {"capacity": [4]}, shipments=shipments))


@pytest.mark.parametrize("seed", range(10))
def test_a_written_request_reads_back_and_vroom_accepts_its_answer(seed, tmp_path):
    read = read_vroom(request_with_shipments(seed))
    # In another order, and so no longer the request's.
    problem = read.replace(jobs=[job.replace(outsource_cost=None) for job in reversed(read.jobs)])
    request = json.loads(write_request(problem))
    again = read_vroom(request)
    assert [(link.first, link.second) for link in again.links] == [(k.first, k.second) for k in read.links]
    assert_vroom_accepts(
        request, json.loads(write_answer(problem, fp.solve(problem, iterations=200))), tmp_path
    )


def courier(*links, **first):
    return fp.Problem(
        places=[{"id": "here", "x": 0, "y": 0}],
        workers=[{"id": "van", "start": "here", "capacity": 9}],
        jobs=[
            {"id": "a", "place": "here", **first},
            {"id": "b", "place": "here"},
            {"id": "c", "place": "here", "pickup": 0.5},
        ],
        links=[{"first": "a", "second": "b"} | link for link in links],
    )


def test_loads_and_pickups_are_scaled_together():
    request = json.loads(write_request(courier({"load": 2}, {"gap": False, "needs": "none"})))
    assert [one["amount"] for one in request["shipments"]] == [[20]]
    assert [job["pickup"] for job in request["jobs"]] == [[5]]
    assert request["vehicles"][0]["capacity"] == [25]


def test_the_same_worker_in_turn_is_a_shipment_of_nothing():
    [one] = json.loads(write_request(courier({"worker": "same"})))["shipments"]
    assert (one["pickup"]["description"], one["delivery"]["description"], one["amount"]) == ("a", "b", [0])


@pytest.mark.parametrize(
    ("links", "first", "message"),
    [
        ([{}], {}, r"links\[0\]: VROOM cannot express a link other than a shipment"),
        ([{"worker": "same", "needs": "first"}], {}, "other than a shipment"),
        ([{"load": 1, "gap": [0, 30]}], {}, "gap"),
        ([{"load": 1}, {"load": 1, "second": "c"}], {}, "several links"),
        ([{"load": 1}], {"load": 1}, "of its own"),
        ([{"load": 1}], {"priority": 1}, "differ in priority"),
        ([], {"actual": {"worker": "van", "start": 5}}, r"jobs\[0\].actual"),
        ([], {"promised": {"worker": "van"}}, r"jobs\[0\].promised"),
    ],
)
def test_what_vroom_cannot_hold_is_refused_by_name(links, first, message):
    with pytest.raises(fp.InputError, match=message):
        write_request(courier(*links, **first))
