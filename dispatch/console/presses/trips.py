"""The buttons on a trip's card, and its redirect."""

from datetime import datetime, timedelta

from dispatch.console.models import TakenPress
from dispatch.console.presses.press import Anyway, Overtaken, Press, Taken, require_valid
from dispatch.incidents.models import Response, Transport
from dispatch.incidents.services import actions
from dispatch.patching.forms import RedirectForm
from dispatch.patching.models import Trip
from dispatch.patching.queries import trips as queries
from dispatch.patching.services import messages, patches, trips
from portal.core.errors import Conflict, Refused
from portal.core.formats import clock

STATUS_OF_STEP = {"arrive": "at_hospital", "transfer": "care_transferred"}
WORTH_SAYING = timedelta(minutes=1)


def _successor(trip: Trip) -> Trip | None:
    """The trip that a redirected patient is on now. Where no call links the two, the report must tell which."""
    if trip.outcome != Trip.Outcome.REDIRECTED or trip.ended_at is None:
        return None
    if link := Transport.objects.filter(trip=trip, passenger__isnull=False).select_related("passenger__trip").first():
        assert link.passenger
        if link.passenger.trip != trip:
            return link.passenger.trip
    begun_then = Trip.objects.filter(trip.same_unit, started_at=trip.ended_at).exclude(hospital=trip.hospital_id)
    same = begun_then.filter(complaint=trip.complaint, casualty_tag=trip.casualty_tag)
    found = list(same) or list(begun_then)
    return found[0] if len(found) == 1 else None


def _own_trip(press: Press, pk: int) -> Trip:
    trip = queries.trip_or_none(press.actor, pk)
    if trip is None:
        raise Refused("That is no longer one of your trips.")
    return trip


def _send_for(trip: Trip) -> Anyway:
    return Anyway(f"Send it for {trip.hospital}", {"trip": str(trip.pk)})


def _trip_as_pressed(press: Press, pk: int) -> Trip:
    """The one on its form, unless `trip` or `trip_of` names a newer one."""
    if press.number("trip") or not press.text("trip_of"):
        return _own_trip(press, press.number("trip") or pk)
    earlier = TakenPress.objects.filter(user=press.actor, key=press.text("trip_of")).first()
    if earlier and earlier.trip_id:
        return _own_trip(press, earlier.trip_id)
    if not pk:
        raise Conflict("It is about a report that wasn't taken.")
    trip = _own_trip(press, pk)
    raise Overtaken("It follows a redirect that wasn't taken.", _send_for(_successor(trip) or trip))


def _require_not_redirected(trip: Trip, insisting: str = "") -> None:
    """`insisting` is the button's words, for a press that isn't meant for the new hospital."""
    if new := _successor(trip):
        anyway = Anyway(insisting, {"trip": str(new.pk)}) if insisting else _send_for(new)
        raise Overtaken(f"This patient was redirected to {new.hospital} at {clock(new.started_at)}.", anyway)


def named_trip(press: Press, pk: int) -> Trip:
    trip = _trip_as_pressed(press, pk)
    new = _successor(trip)
    # A report that names the new hospital was written by a crew that knew of the redirect.
    if new and new.hospital.slug == press.text("hospital"):
        trip = new
    _require_not_redirected(trip)
    return trip


def _require_not_arrived_since(press: Press, trip: Trip) -> None:
    if trip.arrived_at and trip.arrived_at > press.at and not trip.outcome:
        news = f"You were marked as arrived at {trip.hospital} at {clock(trip.arrived_at)}, after you pressed this."
        raise Overtaken(news, Anyway("Send it anyway", is_new_press=True))


def _marked_at(trip: Trip, action: str) -> datetime | None:
    """When someone else, or the end of its call, settled this step."""
    if action == "arrive":
        return trip.arrived_at or trip.ended_at
    return trip.ended_at if action == "transfer" else None


def _enter_earlier_status(press: Press, trip: Trip, action: str) -> None:
    """The call's record works a trip's times out again from a late status, as it does for a CAD's."""
    call = Response.objects.filter(transports__trip=trip).first()
    if call is None:
        return
    others = call.transports.exclude(trip=trip).exclude(trip__outcome=Trip.Outcome.REDIRECTED)
    # The unit's status would hand over the others too.
    if action == "arrive" or not others.exists():
        actions.set_status(actor=press.actor, response=call, event=STATUS_OF_STEP[action], at=press.at)
        trip.refresh_from_db()


def step(press: Press) -> Taken:
    trip = named_trip(press, press.subject)
    action = press.text("action")
    if action in ("cancel", "command"):
        _require_not_arrived_since(press, trip)
    marked_at = _marked_at(trip, action)
    if marked_at and press.at < marked_at:
        _enter_earlier_status(press, trip, action)
    patches.act_on_trip(actor=press.actor, trip=trip, action=action, at=press.at)
    trip.refresh_from_db()
    marked_at = _marked_at(trip, action)
    if marked_at and marked_at - press.at > WORTH_SAYING:
        return Taken(f"That is on record as {clock(marked_at)}, because of what was entered meanwhile.")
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
    trip = _trip_as_pressed(press, press.subject)
    already = _successor(trip)
    if already and already.hospital.slug == press.text("hospital"):
        # Dispatch has taken the same redirect by radio.
        return Taken(trip=already)
    if already and already.hospital.slug == press.text("bound_for"):
        # The crew did that itself, from the card of another patient aboard.
        trip = already
    _require_not_redirected(trip, insisting="Redirect anyway")
    _require_not_arrived_since(press, trip)
    form = RedirectForm(press.fields, user=press.actor, aboard=[trip], perhaps=trips.possible_companions(trip))
    require_valid(form)
    new = patches.redirect(actor=press.actor, trip=trip, at=press.at, **form.cleaned_data)
    return Taken(f"{trip.hospital} has been told that the patient isn't coming.", trip=new)
