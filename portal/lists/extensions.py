"""What this app adds to the layers below it."""

from portal.lists import checklist, menu
from portal.region.models import Agency, Center, County, Division, Hospital
from portal.web import admin
from portal.web.checklist import STEPS
from portal.web.navigation import MENU

MENU.add(*menu.ENTRIES)
STEPS.add(*checklist.STEPS)
admin.show(Hospital, Division, County, Center, Agency)
