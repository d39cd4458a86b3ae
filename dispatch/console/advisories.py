"""What units and stations have yet to be told of diverts. One all-call tells them all."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from dispatch.incidents.models import Incident
from dispatch.incidents.rules.journeys import AT_A_HOSPITAL
from dispatch.incidents.rules.needs import EMS_LEVELS
from dispatch.incidents.services import actions
from dispatch.patching.queries.nearby import Nearby
from dispatch.sop.services import logbook
from dispatch.units.models import CenterSetup
from portal.accounts import access
from portal.accounts.models import User
from portal.core.errors import Conflict
from portal.live import topics

CHANGED = "The diverts have changed since that was shown. Read it again."


@dataclass
class Advice:
    """For one incident."""

    # The diverts near it, in the words that are kept once its units are told.
    diverts: str = ""
    # What its units haven't heard.
    news: list[str] = field(default_factory=list)


def advice_for(incident: Incident, nearby: Nearby, *, is_dispatching: bool = False) -> Advice:
    """Only EMS units that have a hospital still to reach are told, and any that are about to be sent."""
    sentences = nearby.diverts_around(incident.position, also=incident.facts.get("requested_hospital_id"))
    advice = Advice(" ".join(sentences))
    told = incident.facts.get("advised", "")
    if not sentences and not told:
        return advice
    active = [response for response in incident.responses.all() if response.is_active]
    to_tell = [each for each in active if each.level in EMS_LEVELS and each.status not in AT_A_HOSPITAL]
    if not to_tell and not is_dispatching:
        return advice
    told_at = incident.facts.get("advised_at", 0)
    if advice.diverts != told:
        advice.news = [*sentences, *nearby.back_open(told)] or ["The diverts that you gave have ended."]
    elif any(response.dispatched.timestamp() > told_at for response in to_tell if response.dispatched):
        advice.news = sentences
    return advice


class AllCall:
    """For the units of every open EMS call."""

    def __init__(self, incidents: Iterable[Incident], nearby: Nearby) -> None:
        every = [(incident, advice_for(incident, nearby)) for incident in incidents]
        self.calls = [(incident, advice) for incident, advice in every if advice.news]
        self.text = " ".join(sorted({sentence for _, advice in self.calls for sentence in advice.news}))

    def record(self, actor: User, shown: str) -> None:
        """Each incident is a transaction of its own, so that sixty of them hold up nobody else."""
        if self.calls and shown != self.text:
            raise Conflict(CHANGED)
        for incident, advice in self.calls:
            with suppress(Conflict):  # It has just been closed.
                actions.note(actor=actor, incident=incident, event="advised", note=advice.diverts)


class StationPage:
    """For every station, where the SOP pages them as the county's hospitals go on and off some diverts."""

    def __init__(self, setup: CenterSetup, nearby: Nearby) -> None:
        self.setup = setup
        self.diverts = _diverts_to_page(setup, nearby)
        paged = [tuple(each) for each in setup.paged_diverts]
        began = [f"{hospital} is on {type} divert." for hospital, type in self.diverts if (hospital, type) not in paged]
        ended = [
            f"{hospital} is off {type} divert." for hospital, type in paged if (hospital, type) not in self.diverts
        ]
        self.text = " ".join([*began, *ended])

    @topics.atomic()
    def record(self, actor: User, shown: str) -> None:
        access.require(actor, self.setup.center)
        if not self.text:
            return
        if shown != self.text:
            raise Conflict(CHANGED)
        logbook.write(actor=actor, center=self.setup.center, text=f"Paged all EMS stations: {self.text}")
        CenterSetup.objects.filter(pk=self.setup.pk).update(paged_diverts=self.diverts)


def _diverts_to_page(setup: CenterSetup, nearby: Nearby) -> list[tuple[str, str]]:
    """Each one's hospital and type, by name."""
    codes = setup.sop.all_call_diverts
    if not codes:
        return []
    local = [status for status in nearby.statuses.values() if status.hospital.county_id == nearby.county_id]
    return [
        (str(each.hospital), str(divert.type)) for each in local for divert in each.diverts if divert.type.code in codes
    ]
