import io
import json
import os
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from threading import Barrier

import pytest
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.core.management import call_command
from django.db import connection, transaction

from portal.accounts.models import Membership, User
from portal.clock.sweep import sweep
from portal.core.errors import Refused
from portal.people.models import Provider
from portal.region.models import Hospital

LGH = "lancaster-general-hospital"
SHARED = Path(__file__).resolve().parents[2] / "shared"
EXAMPLE_STAFF = {
    ("hospital", LGH): "user",
    ("center", "lancaster"): "dispatcher",
    ("agency", "lancaster-example-ems"): "crew",
}
at = datetime.fromisoformat


def person(name):
    return User.objects.get(username=name)


def hospital(slug=LGH):
    return Hospital.objects.get(slug=slug)


def member(name, *places, manager=False):
    user = User.objects.create(username=name, full_name=f"Test {name}", email=f"{name}@example.org")
    for place in places:
        Membership.objects.create(user=user, is_manager=manager, **{place.KIND: place})
    return user


def staff(place):
    """A hospital's user, a center's dispatcher or an agency's crew. One is added where the example has none."""
    name = EXAMPLE_STAFF.get((place.KIND, place.slug), f"{place.KIND}-{place.slug}")
    if known := User.objects.filter(username=name).first():
        return known
    with transaction.atomic():
        # With no e-mail address, they add nothing to the mail that a test counts.
        user, is_new = User.objects.get_or_create(username=name, defaults={"full_name": "Test staff"})
        if is_new:
            Membership.objects.create(user=user, **{place.KIND: place})
    return user


def acting(name, place):
    """The person of that name or, if none is named, the place's own staff."""
    return person(name) if name else staff(place)


def missing(reason):
    """Skips the test for want of something, except in CI, where a skip would hide it."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def shared(path):
    if not (SHARED / path).exists():
        missing(f"{path} isn't in a shared folder beside this checkout")
    return SHARED / path


def command(*args):
    out = io.StringIO()
    call_command(*map(str, args), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def together(*calls):
    """Runs the calls at the same moment, each on its own connection. A refusal is returned, not raised."""
    start = Barrier(len(calls))

    def run(call):
        start.wait()
        try:
            return call()
        except Refused as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def events(response):
    """The named events of a server-sent stream, without its heartbeats."""
    name = None
    for line in response.iter_lines():
        if line.startswith("event: "):
            name = line[7:]
        elif line.startswith("data: ") and name != "heartbeat":
            yield name, json.loads(line[6:])


def turn_on_notifications(client, service):
    return client.post("/account/notifications/on/", {"name": "Phone", **service.subscription})


def pushed(service):
    """The titles of the pushes that the sweep has sent since this was last asked."""
    for _ in range(2):
        sweep()
    titles = [call["title"] for call in service.calls]
    service.calls.clear()
    return titles


def give_password(name):
    """Gives one that a real server takes. The tests' own settings hash more quickly."""
    password = "a long test phrase"
    User.objects.filter(username=name).update(password=PBKDF2PasswordHasher().encode(password, "salt", iterations=1))
    return password


def example_provider():
    """One that is never called. Its address is on loopback, which the address guard refuses."""
    issuer = "http://127.0.0.1:9"
    metadata = {"issuer": issuer, "authorization_endpoint": f"{issuer}/authorize"}
    client = {"client_id": "board", "client_secret": "secret"}
    return Provider.objects.create(
        name="Example Health", slug="example-health", issuer=issuer, metadata=metadata, **client
    )
