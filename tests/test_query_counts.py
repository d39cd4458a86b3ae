"""No page's queries grow with the data."""

from django.db import connection, reset_queries
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from dispatch.incidents.models import RunCard
from dispatch.mci import services as casualties
from dispatch.mci.models import MassCasualty
from dispatch.patching.services.trips import record_decision
from dispatch.sop.models import ProcedureRun
from dispatch.sop.services import complaints, logbook, procedures
from dispatch.units.models import Station, Unit
from divert.models import Area, Display, Feed
from divert.services import bulletins, capacity
from portal.accounts.models import Membership
from portal.accounts.services import create_token
from portal.alerts.models import Channel, Subscription
from portal.alerts.services import send_test
from portal.clock.sweep import sweep
from portal.region.models import Agency, County, Division, Hospital
from tests.access_table import TABLE, addresses
from tests.dispatch.helpers import act, cad, center, request, send, step, unit
from tests.divert.helpers import declare, end, renew
from tests.helpers import hospital, member, person

LEAD_TO_A_PROVIDER = ("provider-start", "provider-return")


def grow(number):
    """One more of everything."""
    name = f"more-{number}"
    boss = person("everything")
    named = {"name": name, "slug": name}
    acting = {"actor": boss, "center": center()}
    county = County.objects.create(**named)
    new = Hospital.objects.create(**named, county=county, division=Division.objects.create(**named), trauma_center=True)
    Area.objects.create(**named).hospitals.add(new)
    Membership.objects.create(user=boss, hospital=new, is_manager=True)
    agency = Agency.objects.create(**named, county=county)
    station = Station.objects.create(name=name, agency=agency, center=center())
    Unit.objects.create(name=name, agency=agency, center=center(), station=station)
    RunCard.objects.create(center=center(), box=name, stations=[station.pk])
    Display.objects.create(center=center(), name=name)
    colleague = member(name, hospital(), agency)
    channel = Channel.objects.create(user=colleague, name=name, address="pager@example.org")
    Subscription.objects.create(user=colleague, name=name, channel=channel)
    send_test(channel)
    create_token(actor=None, person=boss, label=name)
    declare("ed", name)
    capacity.post(actor=boss, hospital=new, free_beds=1)
    Feed.objects.create(hospital=new, name=name, digest=name)
    bulletins.end(actor=boss, bulletin=bulletins.post(actor=boss, sender=new, text=name, places=[agency], minutes=5))
    bulletins.post(actor=boss, sender=new, text=name, places=[hospital(), new], minutes=60)
    for action in (declare, renew, end):
        action("ed", by=name)
    act(request(complaint=name), "assign")
    step(request(name=name), "arrive")
    record_decision(actor=boss, unit=unit(), hospital=new, destination=hospital(), physician=name)
    send(
        cad(-9, "dispatched", name),
        cad(-9, "dispatched", name, incident=name),
        cad(0, "received", incident=f"new-{name}"),
    )
    logbook.write(**acting, text=name, reply_to=logbook.write(**acting, text=name).number)
    logbook.announce(**acting, text=name)
    procedures.do_step(actor=boss, run=ProcedureRun.objects.last(), step="standby", values={"requested_by": name})
    procedures.start(**acting, code="air", subject=name)
    casualties.assign(actor=boss, mci=MassCasualty.objects.last(), tag=name, triage="minor", unit=name, hospital=new)
    casualties.declare(**acting, location=name, patient_count=5)
    complaints.file(**acting, against=agency, occurred_at=timezone.now(), problem=name, officer=name)


def count_queries(client, url):
    # The log has a limit, and once it is full every page would count as none.
    reset_queries()
    with CaptureQueriesContext(connection) as made:
        reply = client.get(url, follow=True)
    # A refusal makes few queries however much data there is.
    assert reply.status_code == 200, url
    assert not any(target.startswith("/sign-in/") for target, _ in reply.redirect_chain), url
    return len(made)


def test_no_pages_queries_grow_with_the_data(web, api, clock):
    urls = {
        name: url
        for name, url, _ in addresses()
        if TABLE[name].admits("admin", "get") and not name.startswith(("admin:", *LEAD_TO_A_PROVIDER))
    }
    boss = member("everything", hospital(), center(), unit().agency, manager=True)
    boss.is_admin = True
    boss.save()
    browser = web("everything")
    script = api("everything")
    # The health check fails until there has been a sweep.
    sweep()

    def counts():
        return {name: count_queries(script if name.startswith("api-") else browser, url) for name, url in urls.items()}

    grow(1)
    clock.shift(1)
    before = counts()
    grow(2)
    grow(3)
    clock.shift(1)
    assert {name: (before[name], count) for name, count in counts().items() if count > before[name]} == {}
