"""2,000 subscribers to one divert, with a local mail relay."""

import time

from bench.common import add_hospitals, administrator, show
from dispatch.mci import services as casualties
from portal.accounts.models import Membership, User
from portal.accounts.services import create_token
from portal.alerts.models import Subscription
from portal.region.models import Center, Hospital
from tests.receivers import mail_server
from tests.servers import Server, wait_for

SUBSCRIBERS = 2000


def _people() -> Center:
    add_hospitals(0, 10)
    names = [f"reader{number}" for number in range(SUBSCRIBERS)]
    people = User.objects.bulk_create(
        User(username=name, full_name=name, email=f"{name}@example.org") for name in names
    )
    Subscription.objects.bulk_create(Subscription(user=each, name="All", kinds=["divert.started"]) for each in people)
    hospital = Hospital.objects.get(slug="h1")
    Membership.objects.create(user=people[-1], hospital=hospital)
    return Center.objects.create(name="Center", slug="center", county=hospital.county)


def main() -> None:
    center = _people()
    token = create_token(actor=None, person=administrator(), label="bench")
    with mail_server() as relay, Server(DIVERTBOARD_EMAIL_URL=relay.url) as server, server.client(token) as client:
        client.get("/api/v1/capacity/").raise_for_status()
        start = time.perf_counter()
        client.post("/api/v1/hospitals/h0/diverts/", json={"type": "ed"}).raise_for_status()
        click = time.perf_counter() - start
        wait_for(lambda: len(relay) > 100)
        declared_at = time.perf_counter()
        casualties.declare(actor=administrator(), center=center, location="Route 30", patient_count=30)
        wait_for(lambda: any("divert" not in mail["Subject"] for mail in relay[:]))
        poll = time.perf_counter() - declared_at
        behind = SUBSCRIBERS - len(relay)
        wait_for(lambda: len(relay) > SUBSCRIBERS, 120)
        took = time.perf_counter() - start
        assert len({mail["Message-ID"] for mail in relay}) == len(relay) == SUBSCRIBERS + 1
    show("Go on divert, with 2,000 subscribers", f"{click * 1000:.0f} ms", "under 0.3 s", click < 0.3)
    show("Their e-mails have left", f"{took:.1f} s, on {relay.connections} connections", "10 s", took < 10)
    show("A casualty poll behind them", f"{poll:.2f} s, with {behind:,} still waiting", "2 s", poll < 2)
