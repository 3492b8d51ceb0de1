"""Requests that are generated from the OpenAPI description get the answers that it describes."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import fieldplan as fp
from tests.support.commands import MONDAY
from tests.support.server import serving

schemathesis = pytest.importorskip("schemathesis")
EXAMPLES = 25


def test_generated_requests_get_described_answers(tmp_path):
    from schemathesis.specs.openapi import checks

    wanted = [
        schemathesis.checks.not_a_server_error,
        checks.status_code_conformance,
        checks.content_type_conformance,
        checks.response_schema_conformance,
    ]
    with serving(tmp_path, "--max-time-limit", 0.1, "--queue", 1000) as server:
        problem = fp.read(MONDAY)
        path = server.add(problem.replace(jobs=problem.jobs[:8]))
        server.solved(path)
        solve, succeeded = server.solved(path, review=True), set()
        schema = schemathesis.openapi.from_dict(server.get("/openapi.json"))
        # The problem is deleted last.
        operations = sorted(
            (own.ok() for own in schema.get_all_operations()), key=lambda own: own.method == "delete"
        )

        def aim(case):
            """Made-up ids would only ever be unknown."""
            base = server.client.get(path).json().get("version", 1)
            real = {"problem": path.rpartition("/")[2], "solve": solve["id"], "version": 2, "base": base}
            for part in (case.path_parameters, case.query, case.body):
                if isinstance(part, dict):
                    known = real | {"job": "J103", "worker": "van-2"}
                    part.update({name: known[name] for name in known if name in part})

        def fuzz(operation):
            @settings(
                max_examples=EXAMPLES,
                derandomize=True,
                database=None,
                deadline=None,
                suppress_health_check=list(HealthCheck),
            )
            @given(
                st.one_of(
                    *(operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode)
                ),
                st.integers(0, 3),
            )
            def attempt(case, at_random):
                if at_random != 3:
                    aim(case)
                if case.call_and_validate(base_url=server.url, checks=wanted, timeout=600).status_code < 300:
                    succeeded.add(operation.label)

            attempt()

        for operation in operations:
            fuzz(operation)
    assert len(succeeded) >= 0.6 * len(operations), succeeded
    assert "Traceback" not in server.log.read_text()
