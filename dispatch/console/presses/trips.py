"""The buttons on a trip's card, and its redirect."""

from dispatch.console.models import TakenPress
from dispatch.console.presses.press import Anyway, Overtaken, Press, Taken, require_valid
from dispatch.patching.forms import RedirectForm
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips as queries
from dispatch.patching.services import messages, patches, trips
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock


def _successor(trip: Trip) -> Trip | None:
    """The trip that a redirect began. With two patients aboard there are two, and the report tells them apart."""
    assert trip.ended_at
    begun_then = Trip.objects.filter(trip.same_unit, started_at=trip.ended_at).exclude(hospital=trip.hospital_id)
    same = begun_then.filter(complaint=trip.complaint, casualty_tag=trip.casualty_tag)
    found = list(same) or list(begun_then)
    return found[0] if len(found) == 1 else None


def _trip_begun_by(press: Press, key: str) -> int:
    earlier = TakenPress.objects.filter(user=press.actor, key=key).first()
    if earlier is None or earlier.trip_id is None:
        raise Overtaken("It follows a press that wasn't taken.", Anyway("Try again"))
    return earlier.trip_id


def named_trip(press: Press, pk: int) -> Trip:
    """The trip that a press is about: the one on its form, unless `trip` or `trip_of` names a newer one."""
    if press.number("trip"):
        pk = press.number("trip")
    elif press.text("trip_of"):
        pk = _trip_begun_by(press, press.text("trip_of"))
    trip = queries.trip_or_none(press.actor, pk)
    if trip is None:
        raise Refused("That is no longer one of your trips.")
    if trip.outcome == Trip.Outcome.REDIRECTED and (new := _successor(trip)):
        news = f"This patient was redirected to {new.hospital} at {clock(new.started_at)}."
        raise Overtaken(news, Anyway(f"Send it for {new.hospital}", {"trip": str(new.pk)}))
    return trip


def _require_not_arrived_since(press: Press, trip: Trip) -> None:
    if trip.arrived_at and trip.arrived_at > press.at and not trip.outcome:
        news = f"You were marked as arrived at {trip.hospital} at {clock(trip.arrived_at)}, after you pressed this."
        raise Overtaken(news, Anyway("Send it anyway", is_new_press=True))


def step(press: Press) -> Taken:
    trip = named_trip(press, press.subject)
    action = press.text("action")
    if action in ("cancel", "command"):
        _require_not_arrived_since(press, trip)
    patches.act_on_trip(actor=press.actor, trip=trip, action=action, at=press.at)
    return Taken()


def message(press: Press) -> Taken:
    messages.send(actor=press.actor, trip=named_trip(press, press.subject), text=press.text("text"), at=press.at)
    return Taken()


def patch_action(press: Press) -> Taken:
    patch = queries.patches(press.actor).filter(pk=press.subject).first()
    if patch is None:
        raise Conflict("That is no longer one of your patches.")
    patches.act(actor=press.actor, patch=patch, action=press.text("action"))
    return Taken()


def redirect(press: Press) -> Taken:
    trip = named_trip(press, press.subject)
    _require_not_arrived_since(press, trip)
    form = RedirectForm(press.fields, user=press.actor, aboard=[trip], perhaps=trips.possible_companions(trip))
    require_valid(form)
    new = patches.redirect(actor=press.actor, trip=trip, at=press.at, **form.cleaned_data)
    return Taken(f"{trip.hospital} has been told that the patient isn't coming.", trip=new)
