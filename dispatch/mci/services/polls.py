"""Asking hospitals how many patients they can take, and keeping them told."""

from collections.abc import Iterable

from django.urls import reverse
from django.utils import timezone

from dispatch.mci.alerts import MASS_CASUALTY
from dispatch.mci.models import MassCasualty, Poll
from dispatch.mci.services.saving import save_and_log
from dispatch.patching.queries.nearby import Nearby
from dispatch.patching.services import trips
from dispatch.sop.services.procedures import working
from portal.accounts.models import User
from portal.alerts.services import tell
from portal.region.models import Hospital


def tell_hospitals(mci: MassCasualty, polls: Iterable[Poll], body: str) -> None:
    data = {"mci": mci.pk, "open": not mci.closed_at, "drill": mci.is_drill, "patients": mci.patient_count}
    title = f"{mci} is over" if mci.closed_at else f"{mci}: {mci.size}"
    for poll in polls:
        tell(
            poll.hospital,
            MASS_CASUALTY.alert(title, mci.drill + body, reverse("inbound", args=[poll.hospital.slug]), data),
        )


def _ask(mci: MassCasualty, actor: User, hospitals: Iterable[Hospital]) -> None:
    asked = {poll.hospital_id for poll in mci.polls.all()}
    new = [
        Poll(mci=mci, hospital=each, asked_at=timezone.now())
        for each in dict.fromkeys(hospitals)
        if each.pk not in asked
    ]
    if Poll.objects.bulk_create(new):
        tell_hospitals(mci, new, f"{mci.center} asks how many immediate, delayed and minor patients you can take.")
        save_and_log(mci, actor, f"Alerted and polled {', '.join(map(str, new))}")


def _alert_if_large(mci: MassCasualty, actor: User, before: int) -> None:
    if before < mci.profile.mass_casualty.alert_hospitals_from <= mci.patient_count:
        nearby = Nearby(mci.center, timezone.now()).around(mci.incident.position if mci.incident else None)
        _ask(mci, actor, (status.hospital for status in nearby))


def poll(*, actor: User, mci: MassCasualty, hospital: Hospital) -> None:
    with working(actor, mci) as mci:
        _ask(mci, actor, [hospital])


def answer(*, actor: User, poll: Poll, immediate: int, delayed: int, minor: int) -> Poll:
    """From the hospital, or from the center if it was phoned in. Each number is a total, not what is left."""
    trips.require_any(actor, poll.hospital, poll.mci.center)
    with working(None, poll.mci) as mci:
        poll.immediate, poll.delayed, poll.minor, poll.answered_at = immediate, delayed, minor, timezone.now()
        poll.save()
        save_and_log(mci, actor, f"{poll} can take {immediate} immediate, {delayed} delayed and {minor} minor")
    return poll
