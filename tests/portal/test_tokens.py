import pytest
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse

from tests.helpers import give_password, person
from tests.pages import seen

pytestmark = pytest.mark.usefixtures("region")
NEW = {"password": "another long phrase", "confirmation": "another long phrase"}


def works(client):
    return client.get("/api/v1/capacity/").status_code == 200


def test_making_a_token_asks_for_the_password(web):
    password = give_password("user")
    client = web("user")
    client.post("/account/", {"label": "Script", "current": "a guess"})
    assert not person("user").tokens.exists()
    assert "Copy this token now" in seen(client.post("/account/", {"label": "Script", "current": password}))


def test_a_managers_reset_names_the_tokens_and_revokes_them(web, api):
    script = api("user")
    page = reverse("person-password", args=[person("user").pk])
    assert "will need new ones: “test”" in seen(web("manager").get(page))
    web("manager").post(page, NEW)
    assert not works(script)


def test_a_reset_by_e_mail_revokes_them(client, api):
    script = api("user")
    link = reverse("reset", args=[person("user").pk, default_token_generator.make_token(person("user"))])
    assert "will need new ones: “test”" in seen(client.get(link))
    client.post(link, NEW)
    assert not works(script)


def test_changing_a_password_that_you_know_keeps_them(web, api):
    script = api("user")
    current = give_password("user")
    assert web("user").post(reverse("password"), NEW | {"current": current}).status_code == 302
    assert works(script)
