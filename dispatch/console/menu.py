from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from dispatch import live
from dispatch.mci.models import Poll
from dispatch.sop.models import ProcedureRun
from dispatch.sop.queries import alarms, complaints, reviews, runs
from dispatch.units.queries import awaiting_answer, manages_ems
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Agency, Center, Hospital
from portal.web.navigation import Entry

ENTRIES = [
    Entry("Console", "choose-console", order=5, landing=60, home_of=Center),
    Entry("My unit", "choose-unit", order=6, landing=40, home_of=Agency),
    Entry("Inbound", "choose-inbound", order=11, home_of=Hospital),
    Entry("Destination", "destination", order=20),
    Entry("Incidents", "incidents", order=21),
    Entry("Response times", "times-report", "reports", order=30),
    Entry("SOP compliance", "compliance-report", "reports", order=31),
    Entry("Run cards", "run-cards", "dispatch", "Which stations are due in each box area.", 12),
    Entry("CAD codes", "cad-codes", "dispatch", "Your CAD's own words for hospitals, units and statuses.", 14),
    Entry("Import incidents", "import-incidents", "data", "From a CAD's export.", 31),
    Entry("Offload", "offload-report", "reports", order=20),
    Entry("Patches", "patch-report", "reports", order=21),
    Entry("Time-critical", "time-critical-report", "reports", order=22),
    Entry("Teams", "teams", "alerts", "Whom a hospital calls in for a STEMI, a stroke or a trauma."),
    Entry("Units", "units", "dispatch", "The roster, and each unit's service status.", 10),
    Entry("Stations", "stations", "dispatch", "Where units are based.", 11),
    Entry("Roster requests", "roster-requests", "dispatch", "Units of other counties that await a center's yes.", 11),
    Entry("Radio channels", "radio-channels", "dispatch", "Each center's plan for patches.", 12),
    Entry("Center setup", "center-setups", "dispatch", "A center's SOP profile and medical command.", 13),
    Entry("Complaints", "complaints", "dispatch", "File one, or follow it through review.", 20),
    Entry("Import run cards", "import-run-cards", "data", "From a spreadsheet.", 30),
    Entry("Import units", "import-units", "data", "A roster from a spreadsheet.", 30),
]


@prepared
def _open_runs(user: User) -> QuerySet[ProcedureRun]:
    return runs(user).filter(center__in=user.places(Center), closed_at=None)


@prepared
def _unanswered_polls(hospitals: list[Hospital]) -> QuerySet[Poll]:
    return Poll.objects.filter(hospital__in=hospitals, mci__closed_at=None, answered_at=None).select_related("mci")


def banner(user: User) -> dict[str, Any]:
    """Every page shows alarms, roster requests, unanswered polls, and complaints with a step due."""
    due = complaints(user).filter(due_at__lte=timezone.now()) if manages_ems(user) else []
    return {
        "template": "dispatch/parts/banners.html",
        "topics": " ".join(live.general_topic(place) for place in user.places() if not isinstance(place, Agency)),
        "alarms": alarms(_open_runs(user)),
        "polls": _unanswered_polls(user.places(Hospital)),
        "roster_requests": awaiting_answer(user),
        "complaints": [complaint for complaint in due if reviews(user, complaint)],
    }
