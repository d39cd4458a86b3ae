"""Schemathesis, as several roles: no 500, and no reply outside the schema. FUZZ_EXAMPLES makes it longer."""

import json
import os
import re
from collections import Counter
from itertools import cycle
from urllib.parse import urlencode

import requests
import schemathesis
from django.db import transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from portal.api.docs import openapi
from tests.access_table import BODIES, addresses

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 3))
ROLES = ["admin", "supervisor", "manager", "crew"]


def test_no_request_gets_a_500_or_a_reply_outside_the_schema(api):
    known = {resolve(url).route: (url, BODIES.get(name)) for name, url, _ in addresses() if name.startswith("api-")}
    known = {re.sub("<.*?>", "{}", f"/{route}"): example for route, example in known.items()}
    clients = [api(role) for role in ROLES]
    tried = Counter()

    def check(case, client, url, body):
        query = {name: value for name, value in (case.query or {}).items() if value is not None}
        with transaction.atomic():
            reply = client.generic(
                case.method, f"{url}?{urlencode(query, doseq=True, errors='replace')}", body, "application/json"
            )
            transaction.set_rollback(True)
        headers = {name: [value] for name, value in reply.headers.items()}
        sent = requests.Request(case.method, f"http://testserver{url}", data=body).prepare()
        case.validate_response(
            schemathesis.Response(reply.status_code, headers, reply.content, sent, 0, False), checks=CHECKS
        )
        tried[reply.status_code // 100] += 1

    def fuzz(operation, url, good):
        @seed(int(os.environ.get("FUZZ_SEED", 1)))
        @settings(
            max_examples=EXAMPLES,
            deadline=None,
            database=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of(*(operation.as_strategy(generation_mode=mode) for mode in GenerationMode)))
        def attempt(case):
            body = case.body if isinstance(case.body, dict | list | str | int | float) else None
            # Random slugs and IDs would only ever be refused, so most tries start from a request that works.
            mixed = [body, good, {**body, **good}] if good and isinstance(body, dict) else [body, good]
            for client, sent in zip(clients, cycle(reversed(mixed)), strict=False):
                check(case, client, url, "" if sent is None else json.dumps(sent))
            check(case, clients[0], case.formatted_path, "" if body is None else json.dumps(body))
            clients.append(clients.pop(0))

        attempt()

    for result in schemathesis.openapi.from_dict(json.loads(json.dumps(openapi()))).get_all_operations():
        if "stream" not in (operation := result.ok()).path:
            fuzz(operation, *known[re.sub("{.*?}", "{}", operation.path)])
    assert tried[2] > 100
    assert tried[4] > 100
