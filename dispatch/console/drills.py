"""A supervisor can delay or cancel a drill of any kind."""

from datetime import datetime, timedelta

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

Drill = Incident | ProcedureRun | MassCasualty
KINDS: dict[str, type[Drill]] = {"incident": Incident, "procedure": ProcedureRun, "mci": MassCasualty}


def supervised(user: User, kind: str) -> QuerySet[Drill]:
    if kind not in KINDS:
        return Incident.objects.none()
    return KINDS[kind].objects.filter(involving(user, Center, manager=True), is_drill=True)


def put_off(*, actor: User, drill: Drill, minutes: int | None = None) -> None:
    """Delays a drill, or with no `minutes` cancels it."""
    access.require(actor, drill.center, manager=True)
    if not drill.is_drill:
        raise Refused("That isn't a drill.")
    if minutes:
        _delay(actor, drill, timezone.now() + timedelta(minutes=minutes))
    else:
        _cancel(actor, drill)


def _delay(actor: User, drill: Drill, until: datetime) -> None:
    text = f"Drill delayed until {clock(until)}"
    if isinstance(drill, Incident):
        actions.note(actor=actor, incident=drill, note=text, delayed_until=until.timestamp())
    elif isinstance(drill, MassCasualty):
        with procedures.working(actor, drill) as mci:
            mci.delayed_until = until
            casualties.save_and_log(mci, actor, text)
            casualties.tell_hospitals(mci, mci.polls.all(), f"{text}.")
    else:
        with procedures.working(actor, drill) as run:
            run.delayed_until = until
            procedures.save_and_log(run, actor, text)


def _cancel(actor: User, drill: Drill) -> None:
    text = "Drill cancelled"
    if isinstance(drill, Incident):
        actions.note(actor=actor, incident=drill, event="cancelled", note=text)
    elif isinstance(drill, MassCasualty):
        with procedures.working(actor, drill) as mci:
            mci.delayed_until = None
            casualties.finish(mci, actor, text)
    else:
        with procedures.working(actor, drill) as run:
            run.delayed_until = None
            procedures.finish(run, actor, text)
