"""Every URL, as every role and as an outsider."""

from copy import deepcopy
from functools import partial

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import URLResolver, get_resolver
from rest_framework.test import APIClient

from divert.models import Area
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
    if reply.get("Location", "").startswith("/sign-in/"):
        return False
    return reply.status_code not in (401, 403, 404, 405)


@pytest.mark.parametrize("role", sorted(ROLES))
def test_each_url_admits_only_its_roles(role, web, api, monkeypatch):
    # Drawing the same refusal a thousand times would be a fifth of this test.
    monkeypatch.setattr(views, "_problem", partial(views._problem, bare=True))
    every_url = list(addresses())
    script = APIClient() if role == "outsider" else api(role)
    browser = Client() if role == "outsider" else web(role)
    wrong = []
    for name, url, _ in every_url:
        client = script if name.startswith("api-") else browser
        methods = ["get"] if name.startswith("admin:") else ["get", "post"]
        for method in methods:
            was_let_in = let_in(client, method, url, BODIES.get(name))
            if was_let_in != TABLE[name].admits(role, method):
                wrong.append(f"{method} {name}: {'let in' if was_let_in else 'refused'}")
    assert wrong == []


@pytest.mark.parametrize(
    ("url", "status", "words"), [("/people/", 403, "have access"), ("/x/", 404, "nothing at"), ("/", 500, "went wrong")]
)
def test_refusals_and_faults_have_proper_pages(web, monkeypatch, url, status, words):
    client = web("user")
    client.raise_request_exception = False
    monkeypatch.setattr("divert.views.board.sections", None)
    reply = client.get(url)
    assert reply.status_code == status
    assert words in reply.text
    assert "Go to the board" in reply.text


def test_an_id_over_64_bits_is_not_found_by_a_page(web):
    assert web("dispatcher").get(f"/incidents/{2**63}/nemsis.xml").status_code == 404


def test_an_id_over_64_bits_is_not_found_by_the_api(api):
    assert api("dispatcher").get(f"/api/v1/incidents/{2**63}/nemsis.xml").status_code == 404


def test_a_ticked_id_over_64_bits_is_refused(web):
    reply = web("admin").post("/manage/areas/add/", {"name": "Far", "hospitals": 2**63})
    if connection.vendor == "sqlite":
        # SQLite can't look for such a number at all.
        assert reply.status_code == 404
    else:
        assert "hospitals" in reply.context["form"].errors
    assert not Area.objects.filter(name="Far").exists()
