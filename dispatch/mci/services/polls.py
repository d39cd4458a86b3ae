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
        path = reverse("inbound", args=[poll.hospital.slug])
        tell(poll.hospital, MASS_CASUALTY.alert(title, mci.drill + body, path, data))


def ask_hospitals(mci: MassCasualty, actor: User, hospitals: Iterable[Hospital]) -> None:
    """Polls those that haven't been polled yet."""
    asked = {poll.hospital_id for poll in mci.polls.all()}
    unasked = [hospital for hospital in dict.fromkeys(hospitals) if hospital.pk not in asked]
    if not unasked:
        return
    polls = Poll.objects.bulk_create(Poll(mci=mci, hospital=each, asked_at=timezone.now()) for each in unasked)
    tell_hospitals(mci, polls, f"{mci.center} asks how many immediate, delayed and minor patients you can take.")
    names = ", ".join(str(hospital) for hospital in unasked)
    save_and_log(mci, actor, f"Alerted and polled {names}")


def alert_if_large(mci: MassCasualty, actor: User, count_before: int) -> None:
    threshold = mci.profile.mass_casualty.alert_hospitals_from
    if count_before < threshold <= mci.patient_count:
        position = mci.incident.position if mci.incident else None
        nearby = Nearby(mci.center, timezone.now()).around(position)
        ask_hospitals(mci, actor, [status.hospital for status in nearby])


def poll(*, actor: User, mci: MassCasualty, hospital: Hospital) -> None:
    with working(actor, mci) as mci:
        ask_hospitals(mci, actor, [hospital])


def answer(*, actor: User, poll: Poll, immediate: int, delayed: int, minor: int) -> Poll:
    """The hospital answers, or the center does if it was phoned in. Each number is a total, not what is left."""
    trips.require_any(actor, poll.hospital, poll.mci.center)
    with working(None, poll.mci) as mci:
        poll.immediate = immediate
        poll.delayed = delayed
        poll.minor = minor
        poll.answered_at = timezone.now()
        poll.save()
        save_and_log(mci, actor, f"{poll} can take {immediate} immediate, {delayed} delayed and {minor} minor")
    return poll
