"""What this app adds to the layers below it."""

from divert import alerts, checklist, demo, live, menu
from divert.models import (
    AuthorityEvent,
    Divert,
    DivertEvent,
    DivertRequest,
    DivertType,
    Need,
    OpenOrder,
    Overload,
    OverloadEvent,
)
from divert.queries.board import NOTES
from divert.services import authority, displays, overload, region, status
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS
from portal.core import examples
from portal.live.events import FEEDS, SHARED_VIEWS, Feed
from portal.region.services import AFTER_EDIT
from portal.screens.parts import PUSHED
from portal.web import admin
from portal.web.checklist import STEPS
from portal.web.context import BANNERS
from portal.web.navigation import MENU
from portal.web.stream import TOPICS

JOBS.add(status.record_expiries, status.send_reminders, overload.record_ends, displays.notice_dark)
JOBS.add(authority.record_lapses)
KINDS.add(alerts.STARTED, alerts.RENEWED, alerts.ENDED, alerts.EXPIRED, alerts.OVERLOAD, alerts.LAPSING, alerts.DISPLAY)
KINDS.add(alerts.REQUESTED, alerts.DECIDED)
AFTER_EDIT.add(region.region_changed)

FEEDS.add(Feed("board", live.render, live.lapsed))
SHARED_VIEWS.add("board", "wall", "api-board", "api-stream", "api-have")
TOPICS.add(live.topics_for)
NOTES.add(live.board_notes)
PUSHED.add(live.STATUSES, live.NOTES, live.TURNS)

MENU.add(*menu.ENTRIES)
STEPS.add(checklist.TEST_DIVERT)
BANNERS.add(menu.banner, menu.requests_banner)
admin.show(Divert, DivertEvent, DivertType, Overload, OverloadEvent)
admin.show(Need, DivertRequest, OpenOrder, AuthorityEvent)

examples.RECORDS.add(demo.load)
examples.HISTORY.add(demo.invent_history)
examples.FRESHENERS.add(demo.freshen)
