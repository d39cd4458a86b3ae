"""The console's command line: a code, then a unit, then whatever that code needs."""

import re
from difflib import get_close_matches

from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from dispatch.console.commands import casualties, procedures
from dispatch.console.commands.outcome import Outcome
from dispatch.console.state import ConsoleState
from dispatch.incidents.models import Incident, Response
from dispatch.incidents.queries.names import Vocabulary, hospitals_called
from dispatch.incidents.services import actions, transport
from dispatch.incidents.services.actions import send_recommended
from dispatch.incidents.services.statuses import Unclear
from dispatch.profiles.course import OF_THE_INCIDENT
from dispatch.units import services as roster
from dispatch.units.models import Unit
from dispatch.units.queries import called
from divert.queries import board
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.live import topics
from portal.region.models import Center, Hospital
from portal.region.rules import fold

# A profile's own code wins over these.
SHORT = {"D": "dispatched", "CC": "crew_confirmed", "R": "responding", "ST": "staged", "OS": "on_scene"}
SHORT |= {
    "PC": "patient_contact",
    "T": "transporting",
    "AH": "at_hospital",
    "CT": "care_transferred",
    "AV": "available",
}
SHORT |= {"AS": "at_station", "OK": "status_ok", "WAIVE": "waived", "HOLD": "hold", "ACK": "acknowledged"}
SHORT |= {"WF": "working_fire", "UC": "under_control", "NOTE": "note", "CANCEL": "cancelled", "CLOSE": "closed"}


class CommandLine:
    def __init__(self, actor: User, center: Center, line: str) -> None:
        self.actor, self.center, self.desk = actor, center, ConsoleState(center, timezone.now())
        self.profile, self.line = self.desk.setup.sop, line
        self.code, *self.words = line.split() or [""]
        marked = [word for word in self.words if word.startswith("#")]
        self.number = marked[-1][1:] if marked and self.code.upper() not in ("NEW", "LOG") else ""
        self.words = [word for word in self.words if not self.number or word != f"#{self.number}"]

    @property
    def rest(self) -> str:
        return " ".join(self.words)

    def take_unit(self, names: list[str]) -> str | None:
        """The unit that the next words name, in full or by its last word."""
        for size in range(min(4, len(self.words)), 0, -1):
            typed = " ".join(self.words[:size]).lower()
            found = called(typed, names)
            if len(found) > 1:
                raise Refused(f"“{typed}” could be {' or '.join(sorted(found))}.")
            if found:
                del self.words[:size]
                return found.pop()
        return None

    def unit(self) -> Unit:
        units = {unit.name: unit for unit in self.desk.fleet.units}
        if name := self.take_unit(list(units)):
            return units[name]
        raise Refused(f"There is no unit “{self.rest}”." if self.words else f"{self.code.upper()} needs a unit.")

    def incident(self, prefer_new: bool = False) -> Incident:
        """The one that is named, or else the only one that it can be."""
        found = self.desk.open.prefetch_related(None)
        if self.number:
            exact = found.filter(number__iexact=self.number)
            found = exact if exact else found.filter(number__iendswith=self.number)
        elif prefer_new and len(found[:2]) > 1:
            found = found.filter(responses=None)
        if len(found := found[:2]) != 1:
            numbers = ", ".join(f"#{number}" for number in self.desk.open.values_list("number", flat=True)[:6])
            lead = f"#{self.number} doesn't name one open incident." if self.number else "Say which incident."
            raise Refused(f"{lead} The latest: {numbers}." if numbers else "No incident is open.")
        return found[0]

    def response(self, event: str) -> Response | None:
        own = Response.objects.filter(incident__center=self.center).select_related("incident__center", "agency")
        active = list(own.filter(is_active=True).select_related("unit"))
        # One that was turned over can still answer.
        late = list(own.filter(status="turnover", incident__is_open=True).select_related("unit"))
        names = [*(each.radio_name for each in active + late), *(unit.name for unit in self.desk.fleet.units)]
        if not (name := self.take_unit(names)):
            return None

        def its(responses: list[Response]) -> list[Response]:
            named = [each for each in responses if each.radio_name == name]
            return [each for each in named if each.incident.number.lower().endswith(self.number.lower())]

        found = its(active) or list({each.incident_id: each for each in its(late)}.values())
        if event == "at_station" and not found:
            released = own.filter(unit__name=name, status="available", incident__is_imported=False)
            found = its(list(released.order_by("-status_at")[:1]))
        if len(found) != 1:
            numbers = " and ".join(f"#{each.incident}" for each in found)
            raise Refused(
                f"{name} is on {numbers}. Say which."
                if found
                else f"{name} isn't on {'that' if self.number else 'an'} incident."
            )
        return found[0]

    def hospital(self) -> Hospital | None:
        if not (typed := fold(self.rest)):
            return None
        if taught := Vocabulary(self.center).taught_hospital(self.rest):
            return taught
        found = hospitals_called(self.rest) or [each for each in board.hospitals() if typed in fold(each.name)]
        if len(found) != 1:
            raise Refused(
                f"“{self.rest}” could be {' or '.join(map(str, found[:5]))}."
                if found
                else f"There is no hospital “{self.rest}”."
            )
        return found[0]

    def new(self) -> Outcome:
        box = next((word for word in self.words if word.startswith("@")), "")
        urgency = next((word for word in self.words if word.startswith("!")), "")
        words = [word for word in self.words if word not in (box, urgency)]
        if urgency and not self.profile.priority(urgency[1:]):
            known = ", ".join(f"!{name}" for name in [*self.profile.classes, *self.profile.priorities])
            raise Refused(f"“{urgency}” isn't a class or a priority. Try {known}.")
        if len(words) < 2:
            return Outcome(go_to=reverse("new-incident", args=[self.center.slug]))
        if self.profile.types and not self.profile.type(words[0]):
            codes = [type.code for type in self.profile.types]
            some = ", ".join(get_close_matches(words[0].upper(), codes, 5, 0.3) or codes[:5])
            raise Refused(f"“{words[0]}” isn't an incident type. The closest: {some}. NEW alone opens a form with all.")
        facts = {
            "type": words[0][:100],
            "address": " ".join(words[1:])[:200],
            "box": box[1:31],
            "priority": urgency[1:],
        }
        return Outcome(f"Opened {actions.open_incident(actor=self.actor, center=self.center, **facts)}.")

    def service(self, code: str) -> Outcome:
        unit = self.unit()
        codes = {each.upper(): each for each in self.profile.service_codes}
        if code == "OOS" and self.words and self.words[0].upper() in codes:
            code = codes[self.words.pop(0).upper()]
        if code == "OOS" and not self.words:
            raise Refused(f"Say why {unit} is out of service, after its name.")
        said = (
            {"in_service": code == "IN", "reason": self.rest[:200]}
            if code in ("IN", "OOS")
            else {"code": code, "location": self.rest[:200]}
        )
        roster.set_service(actor=self.actor, unit=unit, **said)
        return Outcome(f"{unit} is {'in' if unit.in_service else 'out of'} service.")

    def dispatch(self) -> Outcome:
        incident = self.incident(prefer_new=True)
        if not self.words:
            return Outcome(send_recommended(self.actor, incident))
        method = "telephone" if self.words[-1].lower() == "phone" and self.words.pop() else ""
        units = [self.unit()]
        while self.words:
            units.append(self.unit())
        for unit in units:
            actions.dispatch(actor=self.actor, incident=incident, unit=unit, method=method)
        return Outcome(f"Dispatched {', '.join(map(str, units))} to {incident}.")

    def close(self) -> Outcome:
        if self.rest.upper() not in self.profile.every_disposition and (
            name := self.take_unit([unit.name for unit in self.desk.fleet.units])
        ):
            raise Refused(f"That would close the whole incident. To release only {name}, make it available.")
        incident = self.incident()
        if (incident.profile.dispositions and not self.words) or transport.under_way(incident):
            return Outcome(go_to=reverse("close-incident", args=[incident.pk]))
        actions.close(actor=self.actor, incident=incident, disposition=self.rest[:100])
        return Outcome(f"{incident}: closed.")

    def status(self, event: str) -> Outcome:
        response = None if event == "note" or event in OF_THE_INCIDENT else self.response(event)
        if response is None and event not in ("note", "hold", "cancelled", *OF_THE_INCIDENT):
            raise Refused(f"There is no unit “{self.rest}”." if self.words else f"{self.code.upper()} needs a unit.")
        if response is None and self.words and event in ("hold", "cancelled"):
            raise Refused(f"There is no unit “{self.rest}”.")
        incident = response.incident if response else self.incident()
        if event == "cancelled" and (incident.profile.may_cancel or not response):
            return Outcome(
                go_to=f"{reverse('cancel-incident', args=[incident.pk])}?{urlencode({'unit': str(response or '')})}"
            )
        if response is None:
            actions.note(actor=self.actor, incident=incident, event=event, note=self.rest)
        elif event == "transporting":
            actions.set_status(actor=self.actor, response=response, event=event, hospital=self.hospital())
            if trip := transport.under_way(incident).filter(transport__response=response).order_by("pk").last():
                warning = board.status(trip.hospital, self.desk.now).for_crews
                return Outcome(
                    f"{response}: transporting to {trip.hospital}." + f" It is on {warning}." * bool(warning)
                )
        else:
            counted = event == "crew_confirmed" and re.fullmatch(r"\d{1,3}", self.rest)
            more = {"members": int(self.rest)} if counted else {"note": self.rest} if self.words else {}
            actions.set_status(actor=self.actor, response=response, event=event, **more)
        return Outcome(f"{response or incident}: {event.replace('_', ' ')}.")

    @topics.atomic()
    def run(self) -> Outcome:
        code = self.code.upper()
        service_codes = {each.upper(): each for each in ["IN", "OOS", *self.profile.service_codes]}
        if code == "NEW":
            return self.new()
        if code == "PROC":
            return procedures.start(self)
        if code == "LOG":
            return procedures.write(self)
        if code == "MCI":
            return casualties.declare(self)
        if code in service_codes:
            return self.service(service_codes[code])
        event = self.profile.event(code) or SHORT.get(code)
        if event in (None, "received", "updated", "reopened", "correction", "answered", "advised"):
            raise Refused(f"“{self.code}” isn't a command. Press ? for the list.")
        if event == "closed":
            return self.close()
        try:
            return self.dispatch() if event == "dispatched" else self.status(str(event))
        except Unclear as question:
            return Outcome(go_to=question.url)
