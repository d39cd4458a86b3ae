"""What undoing an import must know of incidents and run cards."""

from datetime import datetime

from django.db.models import QuerySet

from dispatch.incidents.models import Response, RunCard
from dispatch.units.models import Station
from portal.tables.undo import UndoRule


def _of_incidents_worked_on(responses: QuerySet[Response], since: datetime) -> QuerySet[Response]:
    return responses.filter(incident__events__isnull=False)


def _on_run_cards(stations: QuerySet[Station], since: datetime) -> QuerySet[Station]:
    due = {pk for order in RunCard.objects.values_list("stations", flat=True) for pk in order}
    return stations.filter(pk__in=[station.pk for station in stations if station.pk in due])


RULES = [
    UndoRule(Response, _of_incidents_worked_on, "its incident has been added to"),
    UndoRule(Station, _on_run_cards, "it is on a run card"),
]
