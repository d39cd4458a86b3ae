"""What this app adds to the layers below it."""

from dispatch.incidents.queries.log import MORE_LINES
from dispatch.incidents.services.record import ALARMS
from dispatch.sop import queries
from dispatch.sop.services import complaints, logbook, procedures
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS

JOBS.add(logbook.schedule_read_outs, complaints.prompt_reviewers)
KINDS.add(complaints.COMPLAINT)
MORE_LINES.add(queries.timeline_lines)
ALARMS.add(procedures.raise_alarm)
