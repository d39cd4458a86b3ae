"""What this app adds to the layers below it."""

from portal.core.commands import AFTER_MIGRATING, BEFORE_MIGRATING, DATABASE_CHECKS
from portal.ops import checklist, health, schedule
from portal.web.checklist import STEPS
from portal.web.context import BANNERS

BANNERS.add(health.banner)
BEFORE_MIGRATING.add(schedule.before_upgrade)
AFTER_MIGRATING.add(schedule.after_upgrade)
DATABASE_CHECKS.add(schedule.refuse_a_lost_database)
STEPS.add(*checklist.STEPS)
