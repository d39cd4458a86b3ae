"""A patient's report, which may have been written long before it arrives."""

from datetime import datetime

from django.db.models import Q, QuerySet
from django.http import QueryDict
from django.utils import timezone

from dispatch.console.presses.press import Anyway, Invalid, Overtaken, Press, Taken
from dispatch.console.presses.trips import named_trip
from dispatch.incidents.models import Response
from dispatch.incidents.queries import log
from dispatch.patching.forms import PatchForm, as_last_sent
from dispatch.patching.models import Submission, Trip
from dispatch.patching.models.trips import REPORT
from dispatch.patching.queries import trips as queries
from dispatch.patching.services import patches, trips
from portal.accounts.models import User
from portal.core.formats import clock
from portal.core.prepared import prepared_if_any
from portal.web.edits import SHOWN


def _require_call_stands(press: Press) -> None:
    call = log.responses(press.actor).filter(pk=press.number("call")).first() if press.number("call") else None
    if call and call.is_called_off:
        raise Overtaken(f"You were stood down from {call.incident}.", Anyway("We have this patient", {"call": ""}))


@prepared_if_any
def _delivered_since(actor: User, unit_id: int, slug: str, moment: datetime) -> QuerySet[Trip]:
    own = queries.trips(actor).filter(unit=unit_id, hospital__slug=slug, patient_class=None)
    return own.filter(Q(arrived_at__gt=moment) | Q(ended_at__gt=moment)).exclude(outcome__in=trips.NOT_COMING)


def _delivered_unreported(press: Press) -> Trip | None:
    """The ED or dispatch may have marked the ambulance in while its report was still waiting."""
    unit_id = press.number("unit")
    found = _delivered_since(press.actor, unit_id, press.text("hospital"), press.at)
    if len(found) != 1:
        return None
    is_a_later_call = Response.objects.filter(unit=unit_id, dispatched__range=(press.at, found[0].started_at)).exists()
    return None if is_a_later_call else found[0]


def _known_trip(press: Press) -> Trip | None:
    if not (press.number("same_patient") or press.text("trip_of")):
        return _delivered_unreported(press)
    trip = named_trip(press, press.number("same_patient"))
    return trip if queries.sees_patient(press.actor, trip) else None


def _require_no_newer_report(press: Press, trip: Trip) -> None:
    newer = Submission.objects.filter(patch__trip=trip, at__gt=press.at).order_by("at").last()
    if newer:
        news = f"The ED has a newer report on this patient, from {clock(newer.at)}."
        raise Overtaken(news, Anyway("Replace it with this one", is_new_press=True))


def _about(trip: Trip, press: Press, fields: QueryDict) -> PatchForm:
    initial = as_last_sent(trip)
    fields["same_patient"] = str(trip.pk)
    is_redirected = press.number("trip") or (press.text("trip_of") and press.number("same_patient"))
    if is_redirected:
        fields["hospital"] = trip.hospital.slug
    if SHOWN not in fields:
        # A phone keeps no report once it is sent, so with no signal its form was blank. A blank is then no change.
        for stored in PatchForm(user=press.actor, editing=True, initial=initial):
            if stored.name in initial and not fields.get(stored.name) and stored.value() is not None:
                fields[stored.name] = str(stored.value())
    return PatchForm(fields, user=press.actor, editing=True, initial=initial)


def _require_valid(form: PatchForm) -> None:
    if form.is_valid():
        return
    # The form renews these when it has only asked whether its person is sure.
    renewed = {name: form.data[name] for name in ("opened_at", SHOWN) if name in form.data}
    if form.asks_to_confirm:
        raise Overtaken(str(Invalid(form)), Anyway("Send again", renewed, is_new_press=True))
    raise Invalid(form)


def _outcome_in_words(press: Press, trip: Trip) -> str:
    words = f"Sent to {trip.center} and {trip.hospital}."
    if trip.written_at:
        minutes = (timezone.now() - press.at).total_seconds() // 60
        words += f" It had waited {minutes:.0f} min for a signal."
    # In doubt, two cards for one patient are safer than one card for two.
    meanwhile = Submission.objects.filter(patch__trip__in=Trip.objects.filter(trip.same_unit, outcome=""))
    if other := meanwhile.filter(at__gt=press.at).exclude(patch__trip=trip).first():
        words += f" A report was entered for you at {clock(other.at)}. If it is this patient, press Not coming on one."
    return words


def report(press: Press) -> Taken:
    _require_call_stands(press)
    fields = press.fields.copy()
    fields["request_id"] = press.key
    trip = _known_trip(press)
    if trip:
        _require_no_newer_report(press, trip)
    form = _about(trip, press, fields) if trip else PatchForm(fields, user=press.actor)
    _require_valid(form)
    if trip and trip.outcome:
        written = {name: form.cleaned_data[name] for name in REPORT}
        trips.file_report(actor=press.actor, trip=trip, report=written, at=press.at)
        return Taken("The trip was over before the report had a signal. It is on the record.", trip=trip)
    patch, _ = patches.request(actor=press.actor, at=press.at, **form.cleaned_data)
    words = _outcome_in_words(press, patch.trip)
    if patch.hospital != patch.trip.hospital:
        words += f" Command is with {patch.hospital}."
    return Taken(words, trip=patch.trip)
