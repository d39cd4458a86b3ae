"""What this app adds to the layers below it."""

from portal.lists import menu
from portal.region.models import Agency, Center, County, Division, Hospital
from portal.web import admin
from portal.web.navigation import MENU

MENU.add(*menu.ENTRIES)
admin.show(Hospital, Division, County, Center, Agency)
