"""What this app adds to the layers below it."""

from portal.ops import checklist
from portal.web.checklist import STEPS

STEPS.add(*checklist.STEPS)
