"""The banners for numbers that are due, and for bulletins. A region that uses neither pays one query for each."""

from datetime import datetime
from typing import Any, NamedTuple

from django.utils import timezone

from divert.queries import bulletins
from divert.queries.load import ROLL_CALL, Gauge, due_topic, open_roll_call, stored_loads
from divert.rules.load import Figure, confirmable
from portal.accounts.models import User
from portal.region.models import Hospital, Region

TEMPLATE = "divert/parts/reporting.html"


class Due(NamedTuple):
    hospital: Hospital
    since: datetime
    # When a request to update now ends. What is overdue stays so.
    until: datetime | None
    why: str
    # What No change would confirm. Empty if it wouldn't be enough.
    to_confirm: list[Figure]


def numbers_due(user: User) -> dict[str, Any]:
    hospitals = [hospital for hospital in user.places(Hospital) if hospital.is_active]
    if not hospitals:
        return {"template": TEMPLATE}
    gauge = Gauge(timezone.now())
    call = open_roll_call(gauge.now)
    is_any_due = any(measure.due_minutes for measure in gauge.measures.values())
    loads = {load.pk: load for load in stored_loads([each.pk for each in hospitals])} if call or is_any_due else {}
    due = []
    for hospital in hospitals:
        load = loads.get(hospital.pk)
        typed = confirmable(gauge.figures(load))
        if call and (load is None or load.answered_id != call.pk):
            why = f"Every hospital is asked to update now. {call.reason}"
            due.append(Due(hospital, call.at, call.ends_at, why, list(typed.values())))
        elif load and (times := gauge.due_times(load)):
            can_confirm = all(measure.code in typed for measure in times)
            to_confirm = list(typed.values()) if can_confirm else []
            due.append(Due(hospital, min(times.values()), None, "They are overdue.", to_confirm))
    topics = [ROLL_CALL, *(due_topic(hospital.pk) for hospital in hospitals)]
    return {"template": TEMPLATE, "topics": " ".join(topics), "due": due}


def bulletins_shown(user: User) -> dict[str, Any]:
    if not user.places() or not Region.current().has_bulletins:
        return {"template": TEMPLATE}
    topics = " ".join(map(bulletins.topic, user.places()))
    return {"template": TEMPLATE, "topics": topics, "bulletins": bulletins.shown_to(user, timezone.now())}
