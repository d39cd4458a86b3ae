"""The board's alerts. Those that anyone can subscribe to say only what the public board says."""

from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils import timezone

from divert.models import Area, AuthorityEvent, Display, Divert, DivertEvent, DivertType, Overload
from divert.queries import board
from divert.queries.allowances import Renewal
from divert.queries.status import divert_json
from portal.alerts.kinds import Alert, Facet, Kind
from portal.alerts.services import publish, tell, tell_with_administrators
from portal.core.formats import iso, when
from portal.region.models import Center, County, Hospital
from portal.region.names import place_choices


def _current(data: dict[str, Any]) -> Divert | None:
    return board.active(timezone.now()).filter(hospital__slug=data["hospital"], type__code=data["type"]).first()


def _is_on(data: dict[str, Any]) -> bool:
    divert = _current(data)
    return divert is not None and iso(divert.started_at) == data["started_at"]


def _is_unrenewed(data: dict[str, Any]) -> bool:
    divert = _current(data)
    return divert is not None and iso(divert.expires_at) == data["expires_at"]


def _overload_is_unchanged(data: dict[str, Any]) -> bool:
    return board.overloads(timezone.now()).filter(area__slug=data["area"]).exists() == data["holds"]


def _display_is_unchanged(data: dict[str, Any]) -> bool:
    return Display.objects.filter(pk=data["display"], is_dark=data["dark"]).exists()


def _is_off(data: dict[str, Any]) -> bool:
    return _current(data) is None


def _is_latest_word(data: dict[str, Any]) -> bool:
    events = AuthorityEvent.objects.filter(hospital__slug=data["hospital"], type__code=data["type"])
    return not events.filter(pk__gt=data["entry"]).exists()


def _is_waiting(data: dict[str, Any]) -> bool:
    return _is_latest_word(data) and timezone.now() < datetime.fromisoformat(data["until"])


def _places() -> list[tuple[str, str]]:
    return [
        *((f"area/{area.pk}", f"Area: {area}") for area in Area.objects.all()),
        *((f"county/{county.pk}", f"County: {county} {county.state}".strip()) for county in County.objects.all()),
        *place_choices(list(board.hospitals().select_related("county"))),
    ]


def _types() -> list[tuple[str, str]]:
    return list(DivertType.objects.filter(is_active=True).values_list("code", "name"))


WHERE = Facet("where", "Only at", _places)
FACETS = (WHERE, Facet("type", "Only these diverts", _types))
STARTED = Kind("divert.started", "A divert starts", _is_on, subscribable=True, facets=FACETS, ends_by="expires_at")
RENEWED = Kind(
    "divert.renewed", "A divert is renewed", _is_unrenewed, subscribable=True, facets=FACETS, ends_by="expires_at"
)
ENDED = Kind("divert.ended", "A divert is ended early or replaced", _is_off, subscribable=True, facets=FACETS)
EXPIRED = Kind("divert.expired", "A divert expires", _is_off, subscribable=True, facets=FACETS)
OVERLOAD = Kind("overload", "An overload starts or ends", _overload_is_unchanged, subscribable=True, facets=(WHERE,))
LAPSING = Kind("divert.lapsing", "A divert is about to lapse", _is_unrenewed, ends_by="expires_at", is_urgent=True)
DISPLAY = Kind("display", "A display goes dark", _display_is_unchanged)
REQUESTED = Kind("divert.requested", "A divert awaits approval", _is_waiting, ends_by="until", is_urgent=True)
DECIDED = Kind("divert.decided", "A request is answered or lapses, or an authority gives an order", _is_latest_word)
# For each kind of log entry that is announced.
ANNOUNCED = {
    "declared": STARTED,
    "renewed": RENEWED,
    "ended": ENDED,
    "replaced": ENDED,
    "overruled": ENDED,
    "suspended": ENDED,
    "expired": EXPIRED,
}
# What a hospital is told of each kind of entry.
DECISIONS = {
    "approved": "{type} divert at {hospital} is approved, and has started",
    "refused": "{type} divert at {hospital} was refused",
    "lapsed": "Nobody answered the request for {type} divert at {hospital}, so it hasn't started",
    "imposed": "{hospital} has been put on {type} divert",
    "forced_open": "{hospital} has been forced open",
    "released": "{hospital} is no longer forced open",
}


def where_is(hospital: Hospital, area_ids: list[int] | None = None) -> list[str]:
    """The choices of the facet `where` that a hospital falls under. Its areas are read unless they are given."""
    if area_ids is None:
        area_ids = board.area_ids(hospital)
    return [*_itself_and_county(hospital), *(f"area/{pk}" for pk in area_ids)]


def _itself_and_county(hospital: Hospital) -> list[str]:
    return [hospital.key, f"county/{hospital.county_id}"]


def _data(divert: Divert) -> dict[str, Any]:
    return divert_json(divert) | {"hospital": divert.hospital.slug}


def about(divert: Divert, kind: Kind, title: str, body: str, area_ids: list[int] | None = None) -> Alert:
    facets = {"where": where_is(divert.hospital, area_ids), "type": [divert.type.code]}
    return kind.alert(title, body, "/", _data(divert), facets)


def announce(event: DivertEvent, area_ids: list[int] | None = None) -> None:
    kind = ANNOUNCED.get(event.kind)
    if kind is None:
        return
    divert = event.divert
    hospital = event.hospital
    happened = kind.code.removeprefix("divert.")
    if kind in (STARTED, RENEWED):
        verb = "is on" if kind is STARTED else "renewed its"
        title = f"{hospital} {verb} {divert.type} divert"
        body = f"{happened.capitalize()} {when(event.at)}. It ends {when(event.expires_at)} unless renewed."
        if divert.closes:
            body = f"It is closed to all patients. {body}"
    else:
        title = f"{hospital} is off {divert.type} divert"
        body = f"It {happened} {when(event.at)}."
    publish(about(divert, kind, title, body, area_ids))


def announce_authority(event: AuthorityEvent) -> None:
    hospital = event.hospital
    path = reverse("status", args=[hospital.slug])
    data = {
        "hospital": hospital.slug,
        "type": event.type.code if event.type else None,
        "entry": event.pk,
        "happened": event.kind,
        "until": iso(event.until) if event.until else None,
    }
    until = when(event.until) if event.until else ""
    if event.kind == AuthorityEvent.Kind.REQUESTED:
        title = f"{hospital} asks to go on {event.type} divert"
        alert = REQUESTED.alert(title, f"The request lapses {until}. To answer it, sign in:", path, data)
        tell_with_administrators(list(Center.objects.filter(is_authority=True)), alert)
    elif event.kind in DECISIONS:
        title = DECISIONS[event.kind].format(type=event.type, hospital=hospital)
        tell(hospital, DECIDED.alert(title, f"Until {until}." if until else "", path, data))


def remind(divert: Divert) -> None:
    title = f"Your {divert.type} divert at {divert.hospital} ends {when(divert.expires_at)}"
    path = reverse("status", args=[divert.hospital.slug])
    can_renew = Renewal.of(divert, timezone.now()).is_possible
    advice = "To renew it, sign in:" if can_renew else "It has had as long as it may, and can't be renewed."
    tell(divert.hospital, LAPSING.alert(title, advice, path, _data(divert)))


def announce_overload(overload: Overload) -> None:
    hospitals = list(overload.hospitals.all())
    if overload.is_open:
        title = str(overload)
        names = ", ".join(map(str, overload.accepting))
        body = f"{names} must accept patients, even on ED divert. Patients go {overload.get_routing_display()}."
    else:
        title = f"{overload} has ended"
        body = "Diverts apply again."
    slugs = [hospital.slug for hospital in hospitals]
    data = {"area": overload.area.slug, "holds": overload.is_open, "hospitals": slugs}
    where = [f"area/{overload.area_id}", *(tag for hospital in hospitals for tag in _itself_and_county(hospital))]
    publish(OVERLOAD.alert(title, body, "/", data, {"where": where}))
