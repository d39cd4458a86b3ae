"""The strip above a console's lists: alarms, mass casualties, and what units must be told of diverts.

It is apart from the lists so that it is quick to draw and to show.
"""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from dispatch import live
from dispatch.console.advisories import AllCall
from dispatch.console.state import ConsoleState
from dispatch.mci.models import MassCasualty
from dispatch.sop.models import ProcedureRun
from dispatch.sop.queries import alarms, runs
from divert.queries import board
from portal.accounts.access import reach
from portal.accounts.models import User
from portal.core.prepared import prepared
from portal.region.models import Center
from portal.screens.memory import Memory
from portal.screens.parts import Content, Part

# A delayed drill's notice changes with no change to say so.
LASTS = timedelta(minutes=1)


@prepared
def _open_runs(viewer: User, center: Center) -> QuerySet[ProcedureRun]:
    return runs(viewer).filter(center=center, closed_at=None)


def open_runs(viewer: User, state: ConsoleState) -> list[ProcedureRun]:
    center = state.center
    return state.memory.kept(("runs", center.pk), [live.general_topic(center)], lambda: _open_runs(viewer, center))


@prepared
def _open_mass_casualties(center: Center) -> QuerySet[MassCasualty]:
    return MassCasualty.objects.filter(center=center, closed_at=None)


def _diverts_to_follow(state: ConsoleState) -> set[str]:
    incidents = state.open_incidents
    wanted = {incident.facts.get("requested_hospital_id") for incident in incidents}
    around = state.nearby.ids_around({None, *(incident.position for incident in incidents)})
    return {board.topic(pk) for pk in around | wanted if pk}


def notices(viewer: User, state: ConsoleState) -> Content:
    center = state.center
    memory = state.memory
    overload_topics = [board.OVERLOADS, board.STAFF]
    context = {
        "center": center,
        "setup": state.setup,
        "alarms": alarms(open_runs(viewer, state)),
        "mass_casualties": memory.kept(
            ("mass casualties", center.pk), [live.general_topic(center)], lambda: _open_mass_casualties(center)
        ),
        "all_call": AllCall(state.open_incidents, state.nearby),
        "station_page": state.station_page,
        "overloads": memory.kept("overloads", overload_topics, lambda: board.open_overloads(state.now)),
    }
    return Content(context, {center.key, *overload_topics, *_diverts_to_follow(state)}, until=state.now + LASTS)


def _describe(viewer: User, center: Center, now: datetime, memory: Memory) -> Content:
    return notices(viewer, ConsoleState(center, now, memory))


def centers(user: User) -> QuerySet[Center]:
    return reach(user, Center).select_related("county", "setup")


NOTICES = Part("notices", "dispatch/console/notices.html", _describe, subjects=centers, urgent_prefixes=(board.PREFIX,))
