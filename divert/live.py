"""How board changes reach open screens."""

from collections.abc import Hashable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache, partial
from typing import Any

from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils import timezone

from divert.models import Divert, OpenOrder, Overload
from divert.queries import authority, board, bulletins, regional
from divert.queries.load import ANSWERS, Gauge, NoteLine, stored_loads
from divert.queries.status import Status
from divert.rules.load import Figure
from portal.accounts.access import member_of
from portal.accounts.models import User
from portal.core.formats import iso
from portal.core.prepared import prepared
from portal.region.models import Center, Hospital
from portal.screens.memory import NO_MEMORY, Memory
from portal.screens.parts import Content, Part, Rows


def render(topics: set[str], now: datetime, memory: Memory = NO_MEMORY) -> tuple[str, list[dict[str, Any]]]:
    shown = statuses_for(topics, now, memory)
    html = "".join(_rows(topics, shown, now, memory).values())
    return html, [status.as_json() | {"as_of": iso(now)} for status in shown.values()]


def statuses_for(topics: set[str], now: datetime, memory: Memory = NO_MEMORY) -> dict[str, Status]:
    found = board.kept_statuses(board.hospital_ids(topics), now, memory)
    return {board.topic(status.hospital.pk): status for status in found if status.hospital.is_active}


def _rows(topics: set[str], shown: dict[str, Status], now: datetime, memory: Memory) -> dict[str, str]:
    rows: dict[str, str] = {}
    for topic, status in shown.items():
        draw = partial(render_to_string, "divert/parts/status.html", {"status": status, "now": now})
        rows[topic] = memory.public.kept(("status row", topic), [topic], draw)
    if board.OVERLOADS in topics:
        rows[board.OVERLOADS] = render_to_string("divert/parts/overloads.html", {"overloads": board.overloads(now)})
    return rows


def _draw_statuses(variant: str, topics: set[str], now: datetime, memory: Memory) -> dict[str, str]:
    return _rows(topics, statuses_for(topics, now, memory), now, memory)


def _draw_notes(variant: str, topics: set[str], now: datetime) -> dict[str, str]:
    ids = board.hospital_ids(topics)
    notes = board.notes_of(board.with_ids(ids), now)
    rows: dict[str, str] = {}
    for pk in ids:
        context = {"hospital_id": pk, "notes": notes[pk], "now": now}
        rows[board.notes_topic(pk)] = render_to_string("divert/parts/notes.html", context)
    return rows


def _draw_load(variant: str, topics: set[str], now: datetime) -> dict[str, str]:
    view = regional.RegionalView(now, regional.PARTS)
    rows = view.rows_without_status(board.hospital_ids(topics))
    return {board.notes_topic(pk): "".join([row.delay_flag, *row.cells]) for pk, row in rows.items()}


def _turns(viewer: User, subject: None, now: datetime, memory: Memory) -> Content:
    if not member_of(Center)(viewer):
        return Content({}, topics=set())
    return Content({"overloads": board.open_overloads(now)}, topics={board.STAFF, board.OVERLOADS})


STATUSES = Rows("statuses", board.PREFIX, _draw_statuses, remembers=True)
NOTES = Rows("notes", "notes/", _draw_notes)
LOAD = Rows("load", "notes/", _draw_load)
TURNS = Part("turns", "divert/parts/turns.html", _turns)


@prepared
def _lapsed_hospitals(since: datetime, now: datetime) -> QuerySet[Divert, int]:
    diverts = Divert.objects.filter(slot__isnull=False, expires_at__gt=since, expires_at__lte=now)
    overloads = Overload.objects.filter(ends_at__gt=since, ends_at__lte=now, hospitals__isnull=False)
    orders = OpenOrder.objects.filter(ends_at__gt=since, ends_at__lte=now)
    others = [overloads.order_by().values_list("hospitals"), orders.order_by().values_list("hospital")]
    return diverts.order_by().values_list("hospital", flat=True).union(*others)


def lapsed(since: datetime, now: datetime) -> Iterable[str]:
    return [board.topic(hospital_id) for hospital_id in _lapsed_hospitals(since, now)]


def topics_for(user: User) -> list[str]:
    topics = [board.STAFF]
    topics += [f"displays/{center.pk}" for center in user.places(Center)]
    topics += [authority.requests_topic(hospital.pk) for hospital in user.places(Hospital)]
    topics += [board.notes_topic(hospital.pk) for hospital in user.places(Hospital)]
    topics += [bulletins.answers_topic(place) for place in user.places()]
    if user.is_dispatcher:
        topics.append(ANSWERS)
    if authority.changes_any_status(user):
        topics.append(authority.REQUESTS)
    return topics


def board_notes(hospitals: QuerySet[Hospital], now: datetime) -> Iterator[tuple[int, dict[str, Any]]]:
    loads = stored_loads(board.ids_of(hospitals))
    if not loads:
        return
    gauge = Gauge(now)
    for load in loads:
        figures, scores = gauge.headline_score(load)
        lines = gauge.note_lines(load, figures)
        if lines or scores:
            times = [*(line.at for line in lines), *(score.at for score in scores)]
            ages = tuple((now - at) // timedelta(minutes=1) for at in times)
            are_old = tuple(bool(line.old_from and line.old_from <= now) for line in lines)
            yield (
                load.pk,
                {
                    "template": "divert/parts/drawn_note.html",
                    "html": _drawn_note(tuple(lines), tuple(scores), (ages, are_old)),
                },
            )


@lru_cache(maxsize=2000)
def _drawn_note(lines: tuple[NoteLine, ...], scores: tuple[Figure, ...], by_the_clock: Hashable) -> str:
    """Every signed-in board shows every hospital's, so each is drawn once for as long as it reads the same."""
    note = {"lines": lines, "scores": scores}
    return render_to_string("divert/parts/capacity.html", {"note": note, "now": timezone.now()})
