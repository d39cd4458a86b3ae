"""What this app adds to the layers below it."""

from dispatch.units import agreements, demo, importer, services
from portal.alerts.kinds import KINDS
from portal.core import examples
from portal.core.commands import START_CHECKS
from portal.region.services import AFTER_EDIT
from portal.tables.undo import UNDO_RULES

KINDS.add(agreements.ROSTER)
AFTER_EDIT.add(services.region_changed)
UNDO_RULES.add(*importer.UNDOING)
START_CHECKS.add(services.check_at_start)
examples.RECORDS.add(demo.load)
