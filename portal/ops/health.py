"""Whether the service is working, for a monitor and for administrators."""

import logging
import threading
from datetime import datetime, timedelta
from typing import Any, NotRequired, TypedDict

import requests
from django.conf import settings
from django.db import DatabaseError
from django.db.models import Count, F, Min, Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone

from portal.accounts.access import Request, allow, is_admin, public
from portal.accounts.models import User
from portal.alerts.kinds import TEST
from portal.alerts.models import Message
from portal.alerts.services import recent_failures
from portal.clock.models import Failure, Pulse
from portal.clock.sweep import STALLED_AFTER
from portal.core.connections import release_connection
from portal.core.faults import DISK_FULL, UNREACHABLE, fault_behind, is_disk_full
from portal.ops import schedule
from portal.region.models import Hospital

logger = logging.getLogger(__name__)

MOST_FAILURES_SHOWN = 50
BACKUP_OLD_AFTER = timedelta(days=2)
STEP_SHOWN_FOR = timedelta(days=1)
HEARTBEAT_SECONDS = 60
LOST = "lost"


class _Checks(TypedDict):
    ok: bool
    database: str
    sweep: str
    alerts_failing: NotRequired[int]
    records_failing: NotRequired[int]
    backup: NotRequired[str]
    clock: NotRequired[str]


def _write_fault() -> str:
    """A sweep can't store why it couldn't store anything, so this tries a write of its own."""
    try:
        Pulse.objects.update(stepped_by=F("stepped_by"))
    except DatabaseError as error:
        return fault_behind(error) or UNREACHABLE
    return ""


def _backup_state(now: datetime) -> str:
    latest = schedule.latest()
    if schedule.failure():
        return "failing"
    if latest is None:
        return "none"
    return "old" if now - latest > BACKUP_OLD_AFTER else "ok"


def _checks() -> _Checks:
    now = timezone.now()
    try:
        if schedule.is_database_lost():
            return {"ok": False, "database": LOST, "sweep": "unknown"}
        # A sweep with nothing due can succeed without the table that the board is drawn from.
        Hospital.objects.exists()
        pulse = Pulse.objects.first()
        sweeping = pulse is not None and abs(now - pulse.at) < STALLED_AFTER
        fault = DISK_FULL if is_disk_full() else ""
        if not sweeping:
            fault = fault or _write_fault()
        has_stepped = pulse and pulse.stepped_at and now - pulse.stepped_at < STEP_SHOWN_FOR
        return {
            "ok": sweeping and not fault,
            "database": fault or "ok",
            "sweep": "ok" if sweeping else "stalled",
            "alerts_failing": recent_failures(now).count(),
            "records_failing": Failure.objects.count(),
            "backup": _backup_state(now),
            "clock": "stepped back" if has_stepped else "ok",
        }
    except DatabaseError as error:
        return {"ok": False, "database": fault_behind(error) or UNREACHABLE, "sweep": "unknown"}


def send_heartbeat() -> None:
    """Silence is the alarm, so nothing is sent while anything is wrong."""
    is_well = _checks()["ok"]
    release_connection()
    try:
        if is_well:
            requests.get(settings.HEARTBEAT_URL, timeout=10).raise_for_status()
    except requests.RequestException as error:
        # The URL is a secret.
        logger.warning("The heartbeat wasn't taken (%s).", type(error).__name__)


def beat_forever(stop: threading.Event) -> None:
    pause = 5
    while settings.HEARTBEAT_URL and not stop.wait(pause):
        send_heartbeat()
        pause = HEARTBEAT_SECONDS


def banner(user: User) -> dict[str, Any]:
    """Alerts that fail can't be told of by an alert."""
    failed = 0
    if user.is_admin:
        failed = recent_failures(timezone.now()).filter(state="failed").exclude(kind=TEST.code).count()
    return {"template": "portal/parts/failed_alerts.html", "failed": failed}


@public
def healthz(request: HttpRequest) -> HttpResponse:
    checks = _checks()
    return JsonResponse(checks, status=200 if checks["ok"] else 503)


@allow(is_admin)
def page(request: Request) -> HttpResponse:
    waiting = Q(state=Message.State.WAITING)
    failing = ~Q(error="")
    outbox = Message.objects.filter(state__in=["waiting", "failed"]).aggregate(
        waiting=Count("pk", filter=~failing),
        failed=Count("pk", filter=failing),
        oldest=Min("created_at", filter=waiting),
    )
    context = {
        "checks": _checks(),
        "pulse": Pulse.objects.first(),
        "outbox": outbox,
        "celery": bool(settings.REDIS_URL),
        "email": settings.EMAIL_HOST,
        "backed_up_at": schedule.latest(),
        "backup_failure": schedule.failure(),
        "backup_folder": settings.BACKUP_FOLDER,
        "backups_kept": settings.BACKUPS_KEPT,
        "site_url": settings.SITE_URL,
        "failures": Failure.objects.all()[:MOST_FAILURES_SHOWN],
    }
    return render(request, "portal/health.html", context)
