"""Stores the links that were matched by name at every event. What could be either of two things stays unlinked."""

from collections import defaultdict

from django.db import migrations
from django.db.models import F, OuterRef, Subquery


def link_events(apps, schema_editor):
    database = schema_editor.connection.alias
    events = apps.get_model("incidents", "IncidentEvent").objects.using(database)
    responses = apps.get_model("incidents", "Response").objects.using(database)
    # A response holds the unit that its name last matched, even if that unit has been renamed since.
    matched = responses.filter(incident=OuterRef("incident"), unit_name__iexact=OuterRef("unit"), unit__isnull=False)
    events.exclude(unit="").update(roster_unit=Subquery(matched.values("unit")[:1]))

    meanings = defaultdict(set)
    for pk, slug, name in (
        apps.get_model("region", "Hospital").objects.using(database).values_list("pk", "slug", "name")
    ):
        meanings[slug].add(pk)
        meanings[name.lower()].add(pk)
    by_hospital = defaultdict(list)
    for pk, data in events.filter(data__has_key="hospital").values_list("pk", "data").iterator():
        found = meanings[data["hospital"].lower()]
        if len(found) == 1:
            by_hospital[min(found)].append(pk)
    for hospital, pks in by_hospital.items():
        for start in range(0, len(pks), 500):
            events.filter(pk__in=pks[start : start + 500]).update(hospital=hospital)


def _response_of(trip, responses):
    own = responses.filter(incident__number=trip.incident_number, incident__is_imported=False)
    own = own.filter(unit=trip.unit_id)
    if not trip.unit_id:
        own = own.filter(unit_name__iexact=trip.unit_name)
    own = list(own.select_related("incident").order_by("pk"))
    if len({response.incident_id for response in own}) != 1:
        return None
    begun = [response for response in own if response.dispatched and response.dispatched <= trip.started_at]
    return begun[-1] if begun else own[0]


def link_trips(apps, schema_editor):
    database = schema_editor.connection.alias
    Transport = apps.get_model("incidents", "Transport")
    events = apps.get_model("incidents", "IncidentEvent").objects.using(database)
    responses = apps.get_model("incidents", "Response").objects.using(database)
    trips = apps.get_model("patching", "Trip").objects.using(database)
    centers = list(apps.get_model("region", "Center").objects.using(database).values_list("pk", flat=True))
    for pk in list(trips.exclude(incident_number="").values_list("pk", flat=True)):
        trip = trips.get(pk=pk)
        # Naming the centers lets the database use its index of their incident numbers.
        response = _response_of(trip, responses.filter(incident__center__in=centers))
        if response is None:
            continue
        # Any other stage is read as a person's doing, so no status will ever move that trip again.
        arrivals = events.filter(incident=response.incident_id, name="at_hospital", at=trip.arrived_at)
        stage = "waiting" if trip.arrived_at and arrivals.exists() else "coming"
        Transport.objects.using(database).create(trip=trip, response=response, stage=stage, is_aboard=not trip.outcome)
        trips.filter(pk=pk).update(unit_center=response.incident.center_id)
    trips.filter(unit_center=None, incident_number="").update(unit_center=F("center"))


class Migration(migrations.Migration):
    dependencies = [("incidents", "0002_stored_links"), ("patching", "0003_units_centers")]
    operations = [
        migrations.RunPython(link_events, migrations.RunPython.noop),
        migrations.RunPython(link_trips, migrations.RunPython.noop),
    ]
