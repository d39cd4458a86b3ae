"""What this app adds to the layers below it."""

from typing import Any

from django.db.models.signals import pre_delete
from django.dispatch import receiver

from divert import alerts, banners, checklist, demo, demo_load, live, menu
from divert.models import (
    Area,
    AuthorityEvent,
    Capacity,
    Divert,
    DivertEvent,
    DivertRequest,
    DivertType,
    Load,
    Need,
    OpenOrder,
    Overload,
    OverloadEvent,
    Reading,
    Recipient,
)
from divert.models import Feed as HospitalFeed
from divert.queries.board import NOTES
from divert.queries.load import silence_of_feeds
from divert.services import authority, bulletins, displays, overload, region, reporting, restoring, reviews, status
from portal.alerts.kinds import KINDS
from portal.clock.sweep import JOBS
from portal.core import examples
from portal.live.events import FEEDS, SHARED_VIEWS, UNHURRIED_VIEWS, Feed
from portal.ops.backups import RESTORE_WATCHERS
from portal.ops.metrics import GAUGES
from portal.region.models import Hospital
from portal.region.services import AFTER_EDIT
from portal.screens.parts import PUSHED
from portal.tables.undo import UNDO_RULES, UndoRule
from portal.web import admin
from portal.web.checklist import STEPS
from portal.web.context import BANNERS
from portal.web.navigation import MENU
from portal.web.stream import TOPICS

JOBS.add(status.record_expiries, status.send_reminders, overload.record_ends, displays.notice_dark)
JOBS.add(authority.record_lapses, reviews.announce_new_month)
JOBS.add(reporting.remind_overdue, reporting.notice_quiet_feeds, reporting.thin_readings)
KINDS.add(alerts.STARTED, alerts.RENEWED, alerts.ENDED, alerts.EXPIRED, alerts.OVERLOAD, alerts.LAPSING, alerts.DISPLAY)
KINDS.add(alerts.REQUESTED, alerts.DECIDED)
KINDS.add(reporting.OVERDUE, reporting.QUIET, reporting.ASKED, bulletins.POSTED, reviews.READY)
AFTER_EDIT.add(region.region_changed, reporting.follow_policy)
UNDO_RULES.add(
    UndoRule(Hospital, takes_along=(Load,)),
    UndoRule(Area, as_use="it is in an overload area"),
    UndoRule(Capacity, as_use="it has posted its beds"),
    UndoRule(OpenOrder, as_use="it has been forced open"),
    UndoRule(Reading, as_use="it has reported its ED load"),
    UndoRule(Recipient, as_use="it has been sent a bulletin"),
)

FEEDS.add(Feed("board", live.render, live.lapsed, remembers=True))
SHARED_VIEWS.add("board", "wall", "load", "api-board", "api-stream", "api-have")
RESTORE_WATCHERS.add(restoring.watch)
GAUGES.add(silence_of_feeds)
UNHURRIED_VIEWS.add("api-measures")
TOPICS.add(live.topics_for)
NOTES.add(live.board_notes)
PUSHED.add(live.STATUSES, live.NOTES, live.LOAD, live.TURNS)

MENU.add(*menu.ENTRIES)
STEPS.add(checklist.TEST_DIVERT)
BANNERS.add(menu.banner, menu.requests_banner, banners.numbers_due, banners.bulletins_shown)
admin.show(Divert, DivertEvent, DivertType, Overload, OverloadEvent)
admin.show(Need, DivertRequest, OpenOrder, AuthorityEvent)

examples.RECORDS.add(demo.load)
examples.HISTORY.add(demo.invent_history, demo_load.invent_history)
examples.FRESHENERS.add(demo.freshen, demo_load.freshen)


@receiver(pre_delete, sender=HospitalFeed)
def _before_deleting_a_feed(instance: HospitalFeed, **kwargs: Any) -> None:
    reporting.hand_back_to_staff(instance)
