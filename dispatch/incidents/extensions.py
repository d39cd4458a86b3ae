"""What this app adds to the layers below it."""

from dispatch.incidents import demo, notifications
from dispatch.incidents.importers import undoing
from dispatch.incidents.services import codes, erasing, following, passing_on, record, waiting
from dispatch.patching.followers import FOLLOWERS, Follower
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS
from portal.core import examples
from portal.core.commands import START_CHECKS
from portal.live.events import QUEUED_VIEWS
from portal.region.services import AFTER_EDIT
from portal.tables.undo import UNDO_RULES

JOBS.add(passing_on.keep_in_step, record.raise_prompts, waiting.finish_abandoned, erasing.erase_old_callers)
KINDS.add(notifications.NEW_CALL, notifications.STAND_DOWN)
START_CHECKS.add(waiting.finish_before_serving)
QUEUED_VIEWS.add("api-events")
AFTER_EDIT.add(codes.follow_roster)
UNDO_RULES.add(*undoing.RULES)
FOLLOWERS.add(
    Follower(
        changed=following.trip_changed,
        fellow_patients=following.fellow_patients,
        boarding=following.link_trip,
        call_begun_since=following.call_begun_since,
        has_unlisted_unit=following.is_on_a_call,
    )
)
examples.RECORDS.add(demo.load)
examples.HISTORY.add(demo.invent_history)
