"""A supervisor can delay or cancel a drill of any kind."""

from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from dispatch.incidents.models import Incident
from dispatch.incidents.services import actions
from dispatch.mci import services as casualties
from dispatch.mci.models import MassCasualty
from dispatch.sop.models import ProcedureRun
from dispatch.sop.services import procedures
from dispatch.units.queries import involving
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.formats import clock
from portal.region.models import Center

KINDS: dict[str, Any] = {"incident": Incident, "procedure": ProcedureRun, "mci": MassCasualty}


def supervised(user: User, kind: str) -> QuerySet[Any]:
    if kind not in KINDS:
        return Incident.objects.none()
    return KINDS[kind].objects.filter(involving(user, Center, manager=True), is_drill=True)


def put_off(*, actor: User, drill: Any, minutes: int | None = None) -> None:
    """With no `minutes`, cancels it."""
    access.require(actor, drill.center, manager=True)
    if not drill.is_drill:
        raise Refused("That isn't a drill.")
    until = timezone.now() + timedelta(minutes=minutes or 0)
    text = f"Drill delayed until {clock(until)}" if minutes else "Drill cancelled"
    if isinstance(drill, Incident):
        more: dict[str, Any] = {"delayed_until": until.timestamp()} if minutes else {"event": "cancelled"}
        actions.note(actor=actor, incident=drill, note=text, **more)
        return
    service: Any = casualties if isinstance(drill, MassCasualty) else procedures
    with procedures.working(actor, drill) as drill:
        drill.delayed_until = until if minutes else None
        (service.save_and_log if minutes else service.finish)(drill, actor, text)
        if minutes and service is casualties:
            casualties.tell_hospitals(drill, drill.polls.all(), f"{text}.")
