from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from divert.models import Bulletin, Recipient
from divert.queries import bulletins as queries
from portal.accounts import access, audit
from portal.accounts.models import User
from portal.alerts.kinds import Kind
from portal.alerts.services import tell_each
from portal.core.errors import Conflict, Refused
from portal.live import topics
from portal.region.models import Center, Hospital, Place, Region

# More would push the board off a phone, and hide the banners that matter.
MOST_RUNNING = 3


def _is_running(data: dict[str, Any]) -> bool:
    return Bulletin.objects.filter(pk=data["bulletin"], ends_at__gt=timezone.now()).exists()


POSTED = Kind("bulletin", "A bulletin that asks to be acknowledged", _is_running)


def _sender(bulletin: Bulletin) -> Place | None:
    return bulletin.hospital or bulletin.center


def _require_may_speak_for(actor: User, sender: Place | None) -> None:
    if sender:
        access.require(actor, sender)
    elif not actor.is_admin:
        raise PermissionDenied("Only an administrator can speak for the region.")


def _show(bulletin: Bulletin, places: Collection[Place]) -> None:
    topics.touch(*map(queries.topic, places), queries.answers_topic(_sender(bulletin)), queries.answers_topic(None))


@topics.atomic()
def post(
    *,
    actor: User,
    sender: Hospital | Center | None,
    text: str,
    places: Collection[Place],
    minutes: int,
    wants_acknowledgement: bool = False,
) -> Bulletin:
    _require_may_speak_for(actor, sender)
    if not Region.locked().has_bulletins:
        raise Refused("This region doesn't use bulletins.")
    if not places:
        raise Refused("Choose who gets it.", "places")
    now = timezone.now()
    origin: dict[str, Any] = {"hospital": None, "center": None} | ({sender.KIND: sender} if sender else {})
    running = list(Bulletin.objects.filter(ends_at__gt=now, **origin))
    if any(each.text == text for each in running):
        raise Conflict("That bulletin is already showing. End it first to send it again.")
    if len(running) >= MOST_RUNNING:
        raise Conflict(f"{MOST_RUNNING} of your bulletins are showing, which is the most. End one first.")
    bulletin = Bulletin.objects.create(
        text=text,
        posted_by=actor,
        posted_at=now,
        ends_at=now + timedelta(minutes=minutes),
        wants_acknowledgement=wants_acknowledgement,
        **origin,
    )
    Recipient.objects.bulk_create(Recipient(bulletin=bulletin, **{place.KIND: place}) for place in set(places))
    if wants_acknowledgement:
        # Its text is free, and an alert can go anywhere.
        title = f"{bulletin.sender} asks you to acknowledge a bulletin"
        tell_each(list(places), POSTED.alert(title, "Sign in to read it:", "/home/", {"bulletin": bulletin.pk}))
    audit.record(actor, f"Posted a bulletin to {len(set(places))} place(s): {text}")
    _show(bulletin, places)
    return bulletin


@topics.atomic()
def end(*, actor: User, bulletin: Bulletin) -> None:
    _require_may_speak_for(actor, _sender(bulletin))
    now = timezone.now()
    if Bulletin.objects.filter(pk=bulletin.pk, ends_at__gt=now).update(ends_at=now):
        audit.record(actor, f"Ended the bulletin: {bulletin}")
        _show(bulletin, [recipient.place for recipient in bulletin.recipients.all()])


@topics.atomic()
def acknowledge(*, actor: User, bulletin: Bulletin) -> None:
    """For each of the person's places that it was sent to. The first to press speaks for the place."""
    recipients = bulletin.recipients.select_related("hospital", "center", "agency")
    theirs = [each for each in recipients if each.place in actor.places()]
    if not theirs:
        raise PermissionDenied("That bulletin wasn't sent to a place where you work.")
    waiting = Recipient.objects.filter(pk__in=[each.pk for each in theirs], acknowledged_at=None)
    waiting.update(acknowledged_at=timezone.now(), acknowledged_by=actor)
    _show(bulletin, [each.place for each in theirs])
