"""The transaction around a dispatcher's change to an incident."""

from collections.abc import Iterator
from contextlib import contextmanager

from dispatch.incidents.models import Incident
from dispatch.incidents.services import record
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.live import topics


@contextmanager
def working(actor: User, incident: Incident, *, even_closed: bool = False) -> Iterator[Incident]:
    access.require(actor, incident.center)
    with topics.atomic():
        CenterSetup.locked(incident.center)
        incident = record.locked(incident.center, incident.number)
        if not incident.is_open and not even_closed:
            raise Conflict(f"Incident {incident} is closed. Reopen it first.")
        yield incident
