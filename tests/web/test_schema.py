"""Schemathesis sends what the OpenAPI description allows, and what it does not."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from daq.cli import app
from tests.bench.benches import meter, steps, write

# How many requests each route gets. A report takes a second to draw.
EXAMPLES = {
    "/api/v1/report": 3,
    "/api/v1/derived/{derived}/report": 3,
    "/api/v1/fit/report": 3,
    "/api/v1/certificate": 3,
    "/api/v1/capability/report": 2,
    "/api/v1/study/report": 2,
}


@pytest.fixture
def schema(own_service, tmp_path_factory):
    text = steps("inspect = 2", 'record = "dmm", count = 3, reference = 1, reference_accuracy = "1 ppm"')
    path = write(tmp_path_factory.mktemp("run"), text, meter(), '[features.cell]\ntolerance = "0..2"\n')
    assert app.run(["run", str(path), "--sim", "--name", "job", "--db", str(own_service.db)]) == 0
    return schemathesis.openapi.from_dict(own_service.api("openapi.json"))


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_no_request_causes_a_server_error(own_service, schema, mode):
    answered = set()
    operations = [found.ok() for found in schema.get_all_operations()]
    for operation in operations:
        takes_input = operation.query or operation.body
        if mode.is_negative and not takes_input:
            continue

        @settings(
            max_examples=EXAMPLES.get(operation.path, 9 if takes_input else 3),
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(operation.as_strategy(generation_mode=mode), st.sampled_from([True, True, True, False]))
        def attempt(case, is_known):
            if is_known:  # or nearly all would end at "there is no such series"
                _aim(case)
                if case.path.endswith("/withdraw") and not mode.is_negative and case.operation.label not in answered:
                    case.body = {"reading": [3], "reason": "mistyped"}  # a random body is seldom a whole request
            checks = [not_a_server_error, content_type_conformance, response_schema_conformance]
            response = case.call(base_url=own_service.url, allow_redirects=False, timeout=120)
            case.validate_response(response, checks=checks)
            if response.status_code == 200:
                answered.add(case.operation.label)

        attempt()
    own_service.command("meter", "stop")
    assert mode.is_negative or answered == {operation.label for operation in operations}


def _aim(case):
    for name, known in (("series", "monday"), ("instrument", "meter"), ("derived", "ratio"), ("run", "job")):
        if name in (case.path_parameters or {}):
            case.path_parameters[name] = known
    for part in (case.query, case.body):
        if isinstance(part, dict) and "run" in part:
            part["run"] = "job"
    if isinstance(case.query, dict) and "formula" in case.query:
        case.query |= {"formula": ["2*U"], "input": ["U=monday"]}
    if isinstance(case.query, dict) and "/study" in case.path:
        case.query |= {"reference": "5", "tolerance": "4..6"}
    if isinstance(case.query, dict) and "series" in case.query:
        case.query["series"] = ["monday"] if case.path.endswith(("report", "fit")) else ["monday", "3"]
