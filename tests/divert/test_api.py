import pytest

from portal.accounts.models import Token
from tests.divert.helpers import active, declare
from tests.helpers import LGH, command

DIVERTS = f"/api/v1/hospitals/{LGH}/diverts/"


def on_the_board(client):
    return next(each for each in client.get("/api/v1/board/").json()["hospitals"] if each["slug"] == LGH)


def test_the_board_gives_its_time(region, client, clock):
    assert client.get("/api/v1/board/").json()["as_of"] == "2026-06-10T12:00:00-04:00"


def test_the_board_describes_each_hospital(region, client):
    entry = on_the_board(client)
    assert entry["county"] == "Lancaster"
    assert entry["trauma_center"] is True


def test_a_declared_divert_is_on_the_board(api, client):
    assert api("user").post(DIVERTS, {"type": "ed", "mode": "replace"}).status_code == 201
    assert [divert["type"] for divert in on_the_board(client)["diverts"]] == ["ed"]


def test_renewing_moves_the_expiry_and_keeps_the_start(api, client, clock):
    declare()
    clock.shift(600)
    assert api("user").post(DIVERTS + "ed/renew/").status_code == 200
    [divert] = on_the_board(client)["diverts"]
    assert divert["started_at"] == "2026-06-10T12:00:00-04:00"
    assert divert["expires_at"] == "2026-06-10T14:10:00-04:00"


def test_ending_gives_the_time_of_the_end(api, clock):
    declare()
    clock.shift(600)
    assert api("user").post(DIVERTS + "ed/end/").json()["ended_at"] == "2026-06-10T12:10:00-04:00"


@pytest.mark.parametrize(
    ("path", "body", "status", "words"),
    [
        ("", {"type": "flood"}, 400, "no divert type"),
        ("", {"type": "ed", "mode": "swap"}, 400, "mode"),
        ("", {}, 400, "type"),
        ("", {"type": "ed", "mod": "add"}, 400, "no field “mod”"),
        ("total/end", {}, 404, "end with a slash"),
        ("", [], 400, "dictionary"),
        ("", {"type": "ed", "minutes": 10**30}, 400, "2 h"),
        ("ed/renew/", {}, 409, "expired"),
        ("ed/end/", {}, 409, "isn't on ED divert"),
    ],
)
def test_bad_requests_get_a_plain_refusal_and_change_nothing(api, path, body, status, words):
    declare("total")
    reply = api("user").post(DIVERTS + path, body)
    assert reply.status_code == status
    assert active() == {"total"}
    assert words in reply.json()["detail"]


def test_a_token_is_stored_hashed(region):
    secret = command("create_token", "USER").strip()
    assert secret not in str(Token.objects.values().get())


def test_a_token_works_until_it_is_revoked(client, web):
    secret = command("create_token", "USER").strip()
    call = {"data": {"type": "ed"}, "content_type": "application/json", "HTTP_AUTHORIZATION": f"Bearer {secret}"}
    assert client.post(DIVERTS, **call).status_code == 201
    web("user").post(f"/account/tokens/{Token.objects.get().pk}/revoke/")
    assert client.post(DIVERTS, **call).status_code == 401


def test_the_schema_is_valid_and_complete(db, tmp_path):
    command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")
    assert "/api/v1/board/stream/" in (tmp_path / "schema.yaml").read_text()


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ('{"hospital": "a\\u0000"}', "hospital has a character"),
        ('[{"note": "\\ud800"}]', "[0].note has a character"),
        ('{"\\ud800": 1}', "The body has a character"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=["nul", "surrogate", "key", "deep"],
)
def test_a_body_that_cant_be_stored_is_refused_by_field(api, body, said):
    reply = api("crew").generic("POST", "/api/v1/patches/", body, "application/json")
    assert reply.status_code == 400
    assert said in reply.json()["detail"]
