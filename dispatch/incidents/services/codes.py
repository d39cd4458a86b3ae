"""Teaches a center its CAD's own words, and mends the incidents that were waiting for them."""

from datetime import timedelta

from django.db.models import F, Q, QuerySet
from django.utils import timezone

from dispatch.incidents.models import CadCode, Incident, IncidentEvent, Response
from dispatch.incidents.queries.names import Vocabulary
from dispatch.incidents.services import record
from dispatch.units.models import CenterSetup, Unit
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.formats import words
from portal.lists.services import save_record
from portal.live import topics
from portal.region.models import Center

# Closed incidents older than this are left as they are, unless the code is taught from one.
MENDS_FOR = timedelta(days=1)
# Where an event holds each kind of code.
HELD_IN = {"hospital": "data__hospital", "unit": "unit", "status": "data__status_code"}


def check(code: CadCode) -> None:
    meanings = [meaning for meaning in (code.hospital, code.unit, code.status) if meaning]
    if len(meanings) != 1:
        raise Refused("Choose one meaning: a hospital, a unit or a status.")
    if code.unit and code.unit.center_id != code.center_id:
        raise Refused(f"{code.unit} is another center's.", "unit")
    if code.unit and Unit.objects.filter(center=code.center, name__iexact=code.code).exists():
        raise Refused(f"“{code}” already means the unit of that name.", "code")
    if code.status:
        known = CenterSetup.of(code.center).sop.event(code.code)
        if known:
            raise Refused(f"“{code}” already means {words(known)}.", "code")


@topics.atomic()
def teach(*, actor: User, code: CadCode, seen_on: Incident | None = None) -> None:
    """Stores a new code in place of any other of that kind and spelling."""
    access.require(actor, code.center, manager=True)
    CenterSetup.locked(code.center)
    check(code)
    for other in code.center.cad_codes.filter(code__iexact=code.code):
        if other.kind == code.kind:
            code.pk = other.pk
    save_record(actor=actor, record=code)
    mend(actor, code, seen_on)


def mend(actor: User | None, code: CadCode, seen_on: Incident | None = None) -> None:
    """Leaves a lesson on each recent incident that has the code."""
    recent = Q(is_open=True) | Q(opened_at__gt=timezone.now() - MENDS_FOR) | Q(pk=seen_on.pk if seen_on else 0)
    candidates = Incident.objects.filter(recent, center=code.center)
    using = IncidentEvent.objects.filter(incident__in=candidates, **{f"{HELD_IN[code.kind]}__iexact": code.code})
    for incident in _incidents(using):
        record.add_lesson(incident, actor, code)


def follow_roster() -> None:
    """After an edit to the roster: calls under way take a unit's new name, and a new unit takes up its call."""
    live = Response.objects.filter(Q(is_active=True) | Q(incident__is_open=True))
    for incident in _incidents(live.filter(unit__isnull=False).exclude(unit_name=F("unit__name"))):
        record.rebuild(record.locked(incident.center, incident.number))
    for center in Center.objects.filter(pk__in=live.filter(unit=None).values("incident__center")).order_by("pk"):
        unlisted = live.filter(unit=None, incident__center=center).values_list("unit_name", flat=True)
        for name, unit in Vocabulary(center).units(unlisted).items():
            mend(None, CadCode(center=center, code=name, unit=unit))


def _incidents(rows: QuerySet) -> QuerySet[Incident]:
    """The rows' incidents, in the order in which centers are locked."""
    return Incident.objects.filter(pk__in=rows.values("incident")).select_related("center").order_by("center_id", "pk")
