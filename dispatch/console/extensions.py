"""What this app adds to the layers below it."""

from dispatch import live
from dispatch.console import demo, menu, shift
from dispatch.console.parts.console import CONSOLE
from dispatch.console.parts.crew import CREW
from dispatch.console.parts.inbound import INBOUND
from dispatch.console.parts.notices import NOTICES
from portal.clock.sweep import JOBS
from portal.core import examples
from portal.screens.parts import PUSHED
from portal.web.context import BANNERS
from portal.web.navigation import MENU
from portal.web.stream import TOPICS

JOBS.add(shift.send_due)
TOPICS.add(live.topics_for)
PUSHED.add(NOTICES, CONSOLE, CREW, INBOUND)
MENU.add(*menu.ENTRIES)
BANNERS.add(menu.banner)
examples.HISTORY.add(demo.invent_history)
examples.FRESHENERS.add(demo.begin)
