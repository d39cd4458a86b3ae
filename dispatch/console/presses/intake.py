"""Takes all that a phone has waiting, in order and in one transaction.

So a report that arrives together with its handover rings no ED and calls in no team.
"""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated

from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError
from django.db.models import Q
from django.http import QueryDict
from django.urls import Resolver404, resolve, reverse
from django.utils import timezone
from msgspec import Meta, Struct

from dispatch.console.models import TakenPress
from dispatch.console.presses import reports, trips, units
from dispatch.console.presses.press import Anyway, Overtaken, Press, Taken
from dispatch.incidents.services.statuses import Unclear
from dispatch.patching.models import Trip
from dispatch.patching.queries.trips import center_for
from dispatch.units import queries as roster
from dispatch.units.models import CenterSetup
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center, Hospital

logger = logging.getLogger(__name__)

LONGEST_WAIT = timedelta(hours=12)
# Longer than any press waits, so that a repeat is known for as long as it would be taken.
REMEMBERED_FOR = timedelta(days=2)
# By the name of the address that the form would post to without script.
TAKERS: dict[str | None, Callable[[Press], Taken]] = {
    "unit-status": units.status,
    "unit-service": units.service_status,
    "record-decision": units.decision,
    "request-patch": reports.report,
    "trip": trips.step,
    "trip-message": trips.message,
    "patch": trips.patch_action,
    "redirect": trips.redirect,
}


class Sent(Struct):
    """A press as its phone sends it."""

    key: Annotated[str, Meta(pattern=r"^[0-9a-f]{8,40}\Z")]
    # The path of its form.
    action: Annotated[str, Meta(max_length=100)]
    # The form's fields, encoded as in a POST.
    fields: Annotated[str, Meta(max_length=50_000)]
    # In milliseconds, by the server's clock as the phone knows it.
    at: Annotated[float, Meta(ge=0, le=2**43)]
    unit: Annotated[int, Meta(ge=0, le=2**62)] = 0


class Batch(Struct):
    # Who pressed them.
    user: int
    presses: Annotated[list[Sent], Meta(max_length=50)]


@dataclass(frozen=True)
class Answer:
    key: str
    is_taken: bool
    words: str = ""
    # The page to go to. For a press that wasn't taken, one that asks what it meant.
    then: str = ""
    # The field that is wrong.
    field: str | None = None
    anyway: Anyway | None = None


def _lock_centers(actor: User, presses: list[Sent]) -> None:
    """All at the start and in order, since each press taking its own might deadlock with another crew's."""
    own_units = roster.units(actor).filter(pk__in={sent.unit for sent in presses})
    patching = Trip.objects.filter(unit__in=own_units, outcome="").values("center")
    centers = set(Center.objects.filter(Q(pk__in=own_units.values("center")) | Q(pk__in=patching)))
    slugs = {QueryDict(sent.fields).get("hospital", "").replace("\0", "") for sent in presses} - {""}
    centers |= {center for hospital in Hospital.objects.filter(slug__in=slugs) if (center := center_for(hospital))}
    for center in sorted(centers, key=lambda center: center.pk):
        CenterSetup.locked(center)


def _take(actor: User, sent: Sent, now: datetime) -> TakenPress:
    try:
        address = resolve(sent.action)
        taker = TAKERS[address.url_name]
    except (Resolver404, KeyError):
        raise Refused("The server doesn't know that button. Reload the page.") from None
    at = min(datetime.fromtimestamp(sent.at / 1000, UTC), now)
    if now - at > LONGEST_WAIT:
        raise Refused("It has waited too long to be sent. If it still matters, tell dispatch.")
    taken = taker(Press(actor, sent.key, at, address.kwargs.get("pk", 0), QueryDict(sent.fields)))
    return TakenPress.objects.create(
        user=actor, key=sent.key, taken_at=now, trip=taken.trip, words=taken.words, then=taken.then
    )


def _answer(actor: User, sent: Sent) -> Answer:
    try:
        with topics.atomic():
            earlier = TakenPress.objects.filter(user=actor, key=sent.key).first()
            taken = earlier or _take(actor, sent, timezone.now())
    except Overtaken as news:
        return Answer(sent.key, False, str(news), anyway=news.anyway)
    except Unclear as question:
        return Answer(sent.key, False, str(question), then=question.url)
    except Refused as refusal:
        return Answer(sent.key, False, str(refusal), field=refusal.field)
    except PermissionDenied as refusal:
        return Answer(sent.key, False, str(refusal) or "You may no longer do that.")
    except (OperationalError, InterfaceError):
        raise  # The phone will send them all again.
    except Exception:
        # It mustn't hold up every later press, each time that the phone tries.
        logger.exception("Can't take a press of %s", sent.action)
        return Answer(sent.key, False, "The server failed on this one.", anyway=Anyway("Try again"))
    return Answer(sent.key, True, taken.words, taken.then)


@topics.atomic()
def take(*, actor: User, presses: list[Sent]) -> list[Answer]:
    _lock_centers(actor, presses)
    TakenPress.objects.filter(user=actor, taken_at__lt=timezone.now() - REMEMBERED_FOR).delete()
    answers = [_answer(actor, sent) for sent in presses]
    # On a call that dispatch has finished, only the later statuses show which trip a report belongs to.
    for place, sent in enumerate(presses):
        has_news = any(later.is_taken for later in answers[place + 1 :])
        if has_news and not answers[place].is_taken and sent.action == reverse("request-patch"):
            answers[place] = _answer(actor, sent)
    return answers
