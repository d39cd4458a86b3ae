"""What this app adds to the layers below it."""

from dispatch.prompts import alerts, checks, services
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS
from portal.core.commands import START_CHECKS

JOBS.add(services.raise_others, services.escalate)
KINDS.add(alerts.IGNORED)
START_CHECKS.add(checks.warn_of_near_misses)
