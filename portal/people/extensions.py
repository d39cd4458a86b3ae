"""What this app adds to the layers below it."""

from portal.alerts.kinds import KINDS
from portal.live.events import QUEUED_VIEWS
from portal.people import menu, services
from portal.web.navigation import MENU

MENU.add(*menu.ENTRIES)
KINDS.add(services.PASSWORD_LINK)
# Thousands of open screens ask this, and nobody is waiting for the answer.
QUEUED_VIEWS.add("still-here")
