"""Whether a hospital is accepting a patient with a given need, and why."""

from dataclasses import dataclass

from divert.queries.board import Status

NEEDS = {
    "general": "General",
    "trauma": "Trauma",
    "stroke": "Stroke or head injury",
    "ob": "OB",
    "pediatric": "Pediatric",
    "psychiatric": "Psychiatric",
    "direct": "Direct admission",
}
# The needs that each standard divert covers, if it is one that matters to crews.
COVERS = {
    "ed": set(NEEDS) - {"trauma", "direct"},
    "trauma": {"trauma"},
    "ct_neuro": {"stroke"},
    "ob_gyn": {"ob"},
    "pediatrics": {"pediatric"},
    "psychiatric": {"psychiatric"},
}


@dataclass(frozen=True)
class Verdict:
    state: str
    why: list[str]

    @property
    def words(self) -> str:
        return {
            "accepting": "Accepting",
            "diverting": "Diverting",
            "ask": "Ask first",
            "unsuited": "Not a trauma center",
        }[self.state]


def verdict(status: Status, need: str) -> Verdict:
    states, why = set(), []
    for kind in (divert.type for divert in status.diverts):
        if not kind.matters_to_crews:
            why.append(f"{kind} divert is for reference and doesn't stop an ambulance.")
        elif kind.code not in COVERS:
            states.add("ask")
            why.append(f"{kind} divert may cover this patient: {kind.meaning}")
        elif need not in COVERS[kind.code]:
            patient = {"trauma": "trauma-center patients", "direct": "direct admissions"}.get(need, "this need")
            why.append(f"{kind} divert doesn't cover {patient}.")
        elif kind.code == "ed" and status.overload:
            routing = status.overload.get_routing_display()
            why.append(f"It must accept despite its {kind} divert: the area is in overload, and patients go {routing}.")
        else:
            states.add("diverting")
            why.insert(0, f"{kind} divert covers this patient.")
    if need == "trauma" and not status.hospital.trauma_center:
        return Verdict("unsuited", [])
    return Verdict(
        next((state for state in ("diverting", "ask") if state in states), "accepting"), why or ["No divert."]
    )
