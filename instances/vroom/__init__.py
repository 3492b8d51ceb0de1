"""VROOM's JSON: requests in and out, and plans as its answers."""

from instances.vroom.answer import answer_to, check_answerable, write_answer
from instances.vroom.clock import time_zone_of
from instances.vroom.reading import read_vroom, recognise
from instances.vroom.writing import write_request

__all__ = [
    "answer_to",
    "check_answerable",
    "read_vroom",
    "recognise",
    "time_zone_of",
    "write_answer",
    "write_request",
]
