"""Takes back a dispatcher's latest entry. The entry stays on the record, struck out."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet

from dispatch.console.commands.outcome import Outcome
from dispatch.console.commands.typed import TypedLine, in_brief
from dispatch.incidents.models import Incident, IncidentEvent, Response
from dispatch.incidents.queries.log import describe
from dispatch.incidents.services import actions, transport
from dispatch.patching.models import Patch, TripEvent
from dispatch.patching.services import patches
from dispatch.patching.services.patches.actions import CLEARED
from dispatch.profiles.course import STATUSES
from dispatch.prompts import kinds
from portal.core.errors import Refused
from portal.core.formats import clock

# Anything older is put right with Correct, on its incident's page.
WITHIN = timedelta(minutes=15)
# Others have acted on these, or there would be nothing left.
LASTING = {"handed_to", "taken_by", "teaches"}


def undo(line: TypedLine) -> Outcome:
    """Alone, it takes the dispatcher's own latest. After a unit or a number, the latest that is about that."""
    unit = line.take_unit(line.roster_names) or line.rest
    entry = _latest_entry(line, unit)
    clearing = None if line.number else _latest_clearing(line, unit)
    if clearing and clearing.cleared_at and (entry is None or clearing.cleared_at >= entry.recorded_at):
        return _undo_clearing(line, clearing)
    if entry is None:
        raise Refused("You have entered nothing in the last 15 minutes that can be undone. Use Correct on its page.")
    return _undo_entry(line, entry)


def _own_entries(line: TypedLine) -> QuerySet[IncidentEvent]:
    own = IncidentEvent.objects.filter(center=line.center, actor=line.actor, key__startswith="portal-")
    return own.filter(recorded_at__gt=line.state.now - WITHIN).exclude(name="correction")


def _latest_entry(line: TypedLine, unit: str) -> IncidentEvent | None:
    entries = _own_entries(line).filter(incident__number__iendswith=line.number)
    if unit:
        entries = entries.filter(Q(unit__iexact=unit) | Q(roster_unit__name__iexact=unit))
    for entry in entries.select_related("incident__center").order_by("-pk"):
        is_struck = entry.incident.events.filter(data__corrects=entry.key).exists()
        if not is_struck and "corrects" not in entry.data:
            return entry
    return None


def _latest_clearing(line: TypedLine, unit: str) -> Patch | None:
    clearings = TripEvent.objects.filter(actor=line.actor, text=CLEARED, at__gt=line.state.now - WITHIN)
    # A patch that a status has cleared since then comes back with that status's undoing.
    own_clearing = clearings.filter(trip=OuterRef("trip"), at__gte=OuterRef("cleared_at"))
    cleared = Patch.objects.filter(Exists(own_clearing), center=line.center)
    cleared = cleared.filter(cleared_at__gt=line.state.now - WITHIN)
    if unit:
        cleared = cleared.filter(trip__unit_name__iexact=unit)
    return cleared.select_related("trip", "hospital").order_by("cleared_at", "pk").last()


def _undo_clearing(line: TypedLine, patch: Patch) -> Outcome:
    unit = patch.trip.unit_name
    line.intend(f"Undo clearing {unit}'s patch to {patch.hospital}.")
    had_channel = bool(patch.assigned_at)
    patch = patches.undo_clearing(actor=line.actor, patch=patch)
    if had_channel and not patch.assigned_at:
        return Outcome(f"{unit} is back in the queue. Another patch has its channel.", is_warning=True)
    return Outcome(f"{unit}'s patch is open again.")


def _undo_entry(line: TypedLine, entry: IncidentEvent) -> Outcome:
    incident = entry.incident
    what = f"“{describe(entry)}” of {clock(entry.at)}"
    if entry.name == "received":
        raise Refused(f"Your latest entry opened {incident}. To take that back, close it.")
    if LASTING & entry.data.keys() or entry.data.get("prompt") == kinds.MASS_CASUALTY.name:
        raise Refused(f"Your latest entry on an incident, {what}, can't be undone.")
    if later := _later_status(entry):
        raise Refused(f"“{describe(later)}” has been entered since {what}. Use Correct, in the incident's log.")
    line.intend(f"Undo {what}, on {in_brief(incident)}.", _standing_report(entry))
    restored = actions.undo(actor=line.actor, entry=entry)
    warnings = list(filter(None, [*restored.warnings, _standing_report(entry), _double_booking(incident)]))
    return Outcome(" ".join([f"Undid {what} on {incident}.", *restored.done, *warnings]), is_warning=bool(warnings))


def _later_status(entry: IncidentEvent) -> IncidentEvent | None:
    """A crew's, a colleague's or the CAD's status that stands on this one."""
    if entry.name not in STATUSES:
        return None
    entries = list(entry.incident.events.filter(pk__gt=entry.pk))
    struck = {each.data.get("corrects") for each in entries}
    own = [each for each in entries if each.unit and each.unit.lower() == entry.unit.lower()]
    return next((each for each in own if each.name in STATUSES and each.key not in struck), None)


def _standing_report(entry: IncidentEvent) -> str:
    """A patient who has been reported stays on the ED's screen whatever the unit's status."""
    if entry.name != "transporting":
        return ""
    coming = transport.under_way(entry.incident).filter(unit_name__iexact=entry.unit)
    trip = coming.exclude(patient_class=None).first()
    if trip is None:
        return ""
    return f"{trip.hospital} still expects the patient. Under To hospitals, use Redirect or Not coming."


def _double_booking(incident: Incident) -> str:
    active = Response.objects.filter(is_active=True)
    elsewhere = active.filter(unit__in=active.filter(incident=incident).values("unit")).exclude(incident=incident)
    return " ".join(f"{each} is on {each.incident} too: release it from one." for each in elsewhere)
