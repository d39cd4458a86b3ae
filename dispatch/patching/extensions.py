"""What this app adds to the layers below it."""

from dispatch.patching import alerts, checklist, choices, demo, notifications, verdict_rows
from dispatch.patching.queries import ambulances, offload
from dispatch.patching.queries.trips import board_notes
from dispatch.patching.services import delays, upkeep, verdicts
from divert.queries.board import NOTES
from divert.queries.regional import AMBULANCES
from divert.queries.review import SECTIONS
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS
from portal.core import examples
from portal.live.events import SHARED_VIEWS
from portal.region.services import AFTER_EDIT
from portal.screens.parts import PUSHED
from portal.web.checklist import STEPS

JOBS.add(upkeep.close_forgotten, upkeep.erase_old_details, verdicts.tell_crews, delays.follow_waits)
KINDS.add(alerts.CALLED_IN, alerts.STOOD_DOWN, delays.DELAY, *notifications.KINDS)
AFTER_EDIT.add(upkeep.follow_roster)
SHARED_VIEWS.add("destination")
STEPS.add(checklist.CHANNELS)
NOTES.add(board_notes)
AMBULANCES.add(ambulances.at)
SECTIONS.add(offload.review_section)
PUSHED.add(verdict_rows.VERDICTS, choices.CHOICES)
examples.RECORDS.add(demo.load)
examples.HISTORY.add(demo.invent_history)
