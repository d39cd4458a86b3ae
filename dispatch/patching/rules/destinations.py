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

    @property
    def needs_command(self) -> bool:
        """Whether the crew must call medical command before going anywhere else."""
        return self.state in ("diverting", "ask")


def verdict(status: Status, need: str) -> Verdict:
    if need == "trauma" and not status.hospital.trauma_center:
        return Verdict("unsuited", [])
    is_covered = False
    may_be_covered = False
    why = []
    for divert in status.diverts:
        kind = divert.type
        if not kind.matters_to_crews:
            why.append(f"{kind} divert is for reference and doesn't stop an ambulance.")
        elif kind.code not in COVERS:
            may_be_covered = True
            why.append(f"{kind} divert may cover this patient: {kind.meaning}")
        elif need not in COVERS[kind.code]:
            patient = {"trauma": "trauma-center patients", "direct": "direct admissions"}.get(need, "this need")
            why.append(f"{kind} divert doesn't cover {patient}.")
        elif kind.code == "ed" and status.overload:
            routing = status.overload.get_routing_display()
            why.append(f"It must accept despite its {kind} divert: the area is in overload, and patients go {routing}.")
        else:
            is_covered = True
            why.insert(0, f"{kind} divert covers this patient.")
    if is_covered:
        return Verdict("diverting", why)
    if may_be_covered:
        return Verdict("ask", why)
    return Verdict("accepting", why or ["No divert."])
