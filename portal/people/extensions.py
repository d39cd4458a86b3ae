"""What this app adds to the layers below it."""

from portal.alerts.kinds import KINDS
from portal.people import menu, services
from portal.web.navigation import MENU

MENU.add(*menu.ENTRIES)
KINDS.add(services.PASSWORD_LINK)
