"""Whom there is to page for an incident now, and on what occasion."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from dispatch.incidents.models import Incident, Response
from dispatch.incidents.rules.announcements import Page, read_out
from dispatch.incidents.rules.fleet import Fleet, Recommendation
from dispatch.incidents.rules.needs import AMBULANCE_LEVELS
from dispatch.units.models import Station, Unit


@dataclass(frozen=True)
class Paged:
    """A unit that is being paged, and what it goes as. One that a CAD named may not be on the roster."""

    name: str
    unit: Unit | None
    kind: str

    @property
    def station(self) -> Station | None:
        return self.unit.station if self.unit else None

    @property
    def station_name(self) -> str:
        return self.station.name if self.station else self.name


class Pager:
    def __init__(self, fleet: Fleet, incident: Incident) -> None:
        self.fleet = fleet
        self.incident = incident
        self.responses = list(incident.responses.all())

    def dispatch(self, recommendation: Recommendation | None) -> str:
        """The words for units that were sent and haven't answered, or else for those that are recommended."""
        waiting = [each for each in self.responses if each.is_active and each.status == "dispatched"]
        if waiting:
            sent_at = max(response.status_at for response in waiting)
            return self._dispatch([self._paged(response) for response in waiting], sent_at)
        if words := self.if_dispatched(recommendation):
            return words
        unsent = [each for each in self.responses if each.status == "responding" and not each.dispatched]
        if unsent:
            return self._plain([self._paged(response) for response in unsent], "self_dispatched", self.fleet.now)
        return ""

    def if_dispatched(self, recommendation: Recommendation | None) -> str:
        if recommendation is None or not recommendation.units:
            return ""
        return self._dispatch([Paged(unit.name, unit, kind) for unit, kind in recommendation.units], self.fleet.now)

    def latest_dispatch(self) -> str:
        """What there is to read out now, or once every unit has answered, the words for all that were sent."""
        recommendation = self.fleet.recommendation(self.incident, self.responses) if self.incident.is_open else None
        if words := self.dispatch(recommendation):
            return words
        sent = [response for response in self.responses if response.dispatched]
        if not sent:
            return ""
        return self._plain([self._paged(each) for each in sent], "", min(each.dispatched for each in sent))

    def again(self, unit_name: str, occasion: str, at: datetime) -> str:
        """The words with which a prompt has one unit paged."""
        return self._plain(self._named(unit_name), occasion, at)

    def follow_up(self) -> str:
        """The words for a recall, a slowdown or news, while that is the incident's latest entry."""
        latest = self.incident.facts.get("follow_up")
        if not latest:
            return ""
        called_off = [each for each in self.responses if each.is_active or each.ended_with_incident]
        paged = self._named(latest["unit"]) if latest["unit"] else [self._paged(each) for each in called_off]
        return self._plain(paged, latest["occasion"], self.fleet.now, latest["note"])

    def _named(self, unit_name: str) -> list[Paged]:
        own = [self._paged(each) for each in self.responses if each.unit_name == unit_name]
        return own[-1:] or [Paged(unit_name, None, "")]

    def _paged(self, response: Response) -> Paged:
        unit = self.fleet.by_id.get(response.unit_id)
        kind = unit.apparatus.lower() if unit and unit.apparatus else response.level
        return Paged(response.unit_name, unit, kind)

    def _page(self, paged: Sequence[Paged]) -> Page:
        page = Page([each.name for each in paged], [each.station_name for each in paged])
        if any(name in self.incident.facts.get("needed", {}) for name in page.units):
            page.occasions.add("crew_needed")
        if "ALS" in self.fleet.needs(self.incident):
            page.level = "ALS"
        return page

    def _plain(self, paged: Sequence[Paged], occasion: str, at: datetime, note: str = "") -> str:
        page = self._page(paged)
        page.occasions.add(occasion)
        page.note = note
        return read_out(self.incident, page, at)

    def _dispatch(self, paged: list[Paged], at: datetime) -> str:
        failed = [self._paged(each) for each in self.responses if each.status == "turnover"]
        page = self._page(paged)
        if self.incident.profile.turnover.page_first_due_again:
            page.also_alert = [each.name for each in failed]
        self._note_cover(page, paged, failed)
        if self._is_second_crew(paged, failed):
            page.occasions.add("second_crew")
        if not failed and (asking := self._asking_for_help(paged)):
            page.occasions.add("assist")
            page.assisting = asking.station_name
        if any(each.unit is None for each in paged):
            page.occasions.add("mutual_aid")
        if self.incident.facts.get("alarm", 1) > 1:
            page.occasions.add("extra_alarm")
        return read_out(self.incident, page, at)

    def _note_cover(self, page: Page, paged: list[Paged], failed: list[Paged]) -> None:
        """Says which first-due stations have nobody going, and how many calls the first of them has."""
        if not self.fleet.needs(self.incident):
            return  # The dispatcher chose the unit, so nobody was due.
        due = [(self.fleet.first_due(self.incident, each.kind), each.kind) for each in paged]
        first_due = [station for station, _ in due if station]
        # One that was passed over with a unit to spare isn't being covered for.
        unable = [station for station, kind in due if station and (failed or not self.fleet.has_free(station, kind))]
        on_call = [self._paged(each) for each in self.responses if each.is_active]
        going = {each.station for each in [*paged, *on_call]}
        absent = [station for station in dict.fromkeys(unable) if station not in going]
        if absent:
            page.occasions.add("covering")
        if not failed:
            page.also_alert = [station.name for station in absent]
        home = next(iter([*absent, *first_due]), paged[0].station)
        if home:
            page.first_due = home.name
            page.calls = len(self._other_calls(self.fleet.based_at[home.pk])) + 1
        if page.calls > 1:
            page.occasions.add("second_call")

    def _other_calls(self, units: list[Unit]) -> set[str]:
        return {self.fleet.calls[unit.pk] for unit in units if unit.pk in self.fleet.calls} - {self.incident.number}

    def _is_second_crew(self, paged: list[Paged], failed: list[Paged]) -> bool:
        stations = {each.station for each in paged if each.station and each.kind in AMBULANCE_LEVELS}
        has_failed = any(each.station in stations for each in failed)
        return has_failed or any(self._other_calls(self.fleet.based_at[station.pk]) for station in stations)

    def _asking_for_help(self, paged: list[Paged]) -> Paged | None:
        """A unit of another station that was already on its way when these were sent."""
        stations = {each.station_name for each in paged}
        sent = [each.dispatched for each in self.responses if each.status == "dispatched" and each.dispatched]
        sent_at = min(sent, default=self.fleet.now)
        for response in self.responses:
            set_out_at = response.responding or response.on_scene
            earlier = self._paged(response)
            if response.is_active and set_out_at and set_out_at <= sent_at and earlier.station_name not in stations:
                return earlier
        return None
