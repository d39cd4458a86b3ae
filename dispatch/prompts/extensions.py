"""What this app adds to the layers below it."""

from dispatch.prompts import alerts, services
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS

JOBS.add(services.raise_others, services.escalate)
KINDS.add(alerts.IGNORED)
