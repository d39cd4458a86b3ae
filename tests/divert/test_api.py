import pytest

from portal.accounts.models import Token
from tests.divert.helpers import active, declare
from tests.helpers import LGH, command

DIVERTS = f"/api/v1/hospitals/{LGH}/diverts/"


def test_declare_renew_and_end(api, client, clock):
    nurse = api("user")
    assert nurse.post(DIVERTS, {"type": "ed", "mode": "replace"}).status_code == 201
    clock.shift(600)
    assert nurse.post(DIVERTS + "ed/renew/").status_code == 200
    board = client.get("/api/v1/board/").json()
    entry = next(hospital for hospital in board["hospitals"] if hospital["slug"] == LGH)
    assert (board["as_of"], entry["county"], entry["trauma_center"]) == ("2026-06-10T12:10:00-04:00", "Lancaster", True)
    times = {"type": "ed", "started_at": "2026-06-10T12:00:00-04:00", "expires_at": "2026-06-10T14:10:00-04:00"}
    assert times.items() <= entry["diverts"][0].items()
    assert nurse.post(DIVERTS + "ed/end/").json()["ended_at"] == board["as_of"]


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
    assert (reply.status_code, active()) == (status, {"total"})
    assert words in reply.json()["detail"]


def test_a_token_is_stored_hashed_and_can_be_revoked(client, web):
    secret = command("create_token", "USER").strip()
    call = {"data": {"type": "ed"}, "content_type": "application/json", "HTTP_AUTHORIZATION": f"Bearer {secret}"}
    assert secret not in str(Token.objects.values())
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
    reply = api("admin").generic("POST", "/api/v1/patches/", body, "application/json")
    assert (reply.status_code, said in reply.json()["detail"]) == (400, True)
