"""Every URL, as every role and as an outsider."""

from copy import deepcopy
from functools import partial

import pytest
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver
from rest_framework.test import APIClient

from portal.web import views
from tests.access_table import BODIES, ROLES, TABLE, addresses


def named_urls(patterns):
    for pattern in patterns:
        if not isinstance(pattern, URLResolver):
            yield pattern.name
        elif pattern.namespace != "admin":
            yield from named_urls(pattern.url_patterns)


def test_every_url_has_an_entry():
    assert set(named_urls(get_resolver().url_patterns)) == {name for name in TABLE if ":" not in name}


def let_in(client, method, url, body):
    cookies = deepcopy(client.cookies)
    with transaction.atomic():
        reply = getattr(client, method)(url, body if method == "post" else None)
        transaction.set_rollback(True)
    client.cookies = cookies
    assert reply.status_code != 500
    if reply.status_code == 405:
        return None
    return reply.status_code not in (401, 403, 404) and not reply.get("Location", "").startswith("/sign-in/")


@pytest.mark.parametrize("role", sorted(ROLES))
def test_each_url_admits_only_its_roles(role, web, api, monkeypatch):
    # Drawing the same refusal a thousand times would be a fifth of this test.
    monkeypatch.setattr(views, "_problem", partial(views._problem, bare=True))
    wrong = []
    every_url = list(addresses())
    script, person = (APIClient(), Client()) if role == "outsider" else (api(role), web(role))
    for name, url, allowed in every_url:
        client = script if name.startswith("api-") else person
        methods = ["get"] if name.startswith("admin:") else ["get", "post"]
        answers = {method: let_in(client, method, url, BODIES.get(name)) for method in methods}
        assert set(answers.values()) != {None}
        for method, answer in answers.items():
            if answer not in (None, role in (allowed[method] if isinstance(allowed, dict) else allowed)):
                wrong.append((name, method, answer))
    assert wrong == []


def test_refusals_and_faults_have_proper_pages(web, monkeypatch):
    client = web("user")
    client.raise_request_exception = False
    monkeypatch.setattr("divert.views.board.sections", None)
    for url, status, words in [("/people/", 403, "have access"), ("/x/", 404, "nothing at"), ("/", 500, "went wrong")]:
        reply = client.get(url)
        assert (reply.status_code, words in reply.text, "Go to the board" in reply.text) == (status, True, True)


@pytest.mark.parametrize("url", ["/api/v1/incidents/{}/nemsis.xml", "/incidents/{}/nemsis.xml"])
def test_an_id_over_64_bits_is_not_found(web, api, url):
    assert (api if "api" in url else web)("admin").get(url.format(2**63)).status_code == 404


def test_a_ticked_id_over_64_bits_is_refused(web):
    reply = web("admin").post("/manage/areas/add/", {"name": "Far", "hospitals": 2**63})
    assert reply.status_code == 404 or "hospitals" in reply.context["form"].errors
