from dispatch.incidents.models import Incident
from dispatch.incidents.queries.log import Line
from dispatch.profiles import loading
from dispatch.sop.models import StepDone
from dispatch.units.models import CenterSetup


def check_at_start() -> None:
    loading.installed()
    for name in CenterSetup.objects.values_list("profile", flat=True).distinct():
        loading.named(name)


def timeline_lines(incident: Incident) -> list[Line]:
    entries = StepDone.objects.filter(run__incident=incident).select_related("run", "actor")
    return [Line(entry.at, f"{entry.run}: {entry}", entry.actor) for entry in entries]
