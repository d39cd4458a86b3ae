"""Whether a hospital takes a patient with a given need, and why. Every screen and route asks here."""

import json
from collections.abc import Iterable
from dataclasses import dataclass

from django.db.models import QuerySet

from divert.models import Divert, Need
from divert.queries.status import Status
from portal.core.errors import Refused
from portal.core.prepared import prepared
from portal.region.models import Capability, Hospital

# The first that applies is the verdict.
WORDS = {
    "closed": "Closed",
    "unsuited": "Not suited",
    "diverting": "Diverting",
    "ask": "Ask first",
    "accepting": "Accepting",
}
PATIENTS_WITH = {"trauma": "trauma-center patients", "direct": "direct admissions"}


@dataclass(frozen=True)
class Verdict:
    state: str
    why: list[str]

    def __str__(self) -> str:
        return " ".join([f"{self.words}.", *self.why])

    @property
    def words(self) -> str:
        return WORDS[self.state]

    @property
    def is_accepting(self) -> bool:
        return self.state == "accepting"

    @property
    def needs_command(self) -> bool:
        """Whether the crew must call medical command before going anywhere else."""
        return self.state in ("diverting", "ask")


@prepared
def _needs() -> QuerySet[Need]:
    return Need.objects.select_related("requires")


def needs() -> dict[str, Need]:
    return {need.code: need for need in _needs()}


def need_named(code: str) -> Need:
    known = needs()
    if code not in known:
        raise Refused(f"There is no need “{code}”. The needs are: {', '.join(known)}.", "need")
    return known[code]


def is_suited(hospital: Hospital, need: Need) -> bool:
    return need.requires is None or need.requires.code in hospital.capabilities or not need.filters


def _lack(capability: Capability) -> str:
    if capability.code == Capability.TRAUMA:
        return "Not a trauma center."
    return f"It isn't listed for {capability}."


def _finding(status: Status, divert: Divert, need: Need) -> tuple[str, str]:
    """What one divert means for the patient, and why."""
    name = f"{divert.type} divert"
    if divert.closes:
        return "closed", f"{name} closes it to every patient."
    if not divert.matters_to_crews:
        return "accepting", f"{name} is for reference and doesn't stop an ambulance."
    if not divert.may_cover_anyone and need.code not in divert.covers:
        return "accepting", f"{name} doesn't cover {PATIENTS_WITH.get(need.code, 'this need')}."
    if status.overload and status.overrides(divert):
        routing = status.overload.get_routing_display()
        return "accepting", f"It must accept despite its {name}: the area is in overload, and patients go {routing}."
    if divert.may_cover_anyone:
        return "ask", f"{name} may cover this patient: {divert.type.meaning}"
    return "diverting", f"{name} covers this patient."


def verdict(status: Status, need: Need | str) -> Verdict:
    if isinstance(need, str):
        need = need_named(need)
    findings = [_finding(status, divert, need) for divert in status.diverts]
    if need.requires and not is_suited(status.hospital, need):
        findings.append(("unsuited", _lack(need.requires)))
    if not findings:
        return Verdict("accepting", ["No divert."])
    findings.sort(key=lambda finding: list(WORDS).index(finding[0]))
    state = findings[0][0]
    # Once the answer is no, a divert that doesn't apply would only read as a yes.
    return Verdict(state, [why for each, why in findings if state == "accepting" or each != "accepting"])


def every_verdict(status: Status, known: Iterable[Need]) -> str:
    """JSON for a page's script, which shows the one for the need that is chosen. One left out is a plain yes."""
    notable = [need for need in known if status.diverts or not is_suited(status.hospital, need)]
    answers = {need.code: verdict(status, need) for need in notable}
    return json.dumps({code: [each.state, str(each)] for code, each in answers.items()})
