"""Erases callers' names and numbers once the region has kept them long enough."""

from datetime import datetime, timedelta
from typing import Any

from dispatch.incidents.models import Incident, IncidentEvent
from dispatch.incidents.services.record import locked
from portal.clock.rows import DueRows
from portal.live import topics
from portal.region.models import Region

CALLER = ("caller", "callback")
MOST_AT_ONCE = 20


def _without_caller(details: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in details.items() if name not in CALLER}


def erase_old_callers(now: datetime) -> None:
    days = Region.current().caller_days
    if not days:
        return
    kept = Incident.objects.filter(is_caller_erased=False, is_imported=False, is_open=False)
    rows = DueRows("Erase old callers", kept.filter(opened_at__lte=now - timedelta(days=days)), now)
    for incident in rows.ready.select_related("center").order_by("opened_at")[:MOST_AT_ONCE]:
        with rows.isolated(incident.pk), topics.atomic():
            _erase(locked(incident.center, incident.number))


def _erase(incident: Incident) -> None:
    for event in incident.events.filter(data__has_any_keys=CALLER):
        # The one change that this log allows. What happened, and when, stays.
        IncidentEvent._base_manager.filter(pk=event.pk).update(data=_without_caller(event.data))
    incident.facts = _without_caller(incident.facts)
    incident.is_caller_erased = True
    incident.save(update_fields=["facts", "is_caller_erased"])
