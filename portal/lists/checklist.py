"""The checklist's steps for the region and its hospitals."""

from django.db.models import QuerySet

from portal.region.models import Capability, Hospital, Region
from portal.web.checklist import Step, some_of

NO_HOSPITALS = "Add the hospitals first."


def on_the_board() -> QuerySet[Hospital]:
    return Hospital.objects.filter(is_active=True)


def _name() -> str:
    return "The region has no name of its own." if Region.current().name == Region().name else ""


def _hospitals() -> str:
    return "" if on_the_board().exists() else "No hospital is on the board."


def _positions() -> str:
    if _hospitals():
        return NO_HOSPITALS
    unplaced = list(on_the_board().filter(latitude=None, zip_latitude=None))
    return f"No position: {some_of(unplaced)}." if unplaced else ""


def _capabilities() -> str:
    if _hospitals():
        return NO_HOSPITALS
    held = {code for hospital in on_the_board() for code in hospital.capabilities}
    if held:
        return ""
    return f"No hospital has any on record: {some_of(list(Capability.objects.all()))}."


STEPS = [
    Step("Name the region", "It is shown above the board.", _name, [("Region settings", "region")], order=10),
    Step(
        "Put the hospitals on the board",
        "Any list will do, such as CMS's Hospital General Information, from data.cms.gov.",
        _hospitals,
        [("Import hospitals", "import-hospitals"), ("Hospitals", "hospitals")],
        order=20,
    ),
    Step(
        "Place each hospital",
        "Crews see the nearest first. A ZIP code is enough to start with.",
        _positions,
        [("Hospitals", "hospitals")],
        order=21,
    ),
    Step(
        "Say who gives which care",
        "Until a capability is on record, crews are offered every hospital for it, and none can go on trauma divert.",
        _capabilities,
        [("Hospitals' capabilities", "capability-grid")],
        order=22,
    ),
]
