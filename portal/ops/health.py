"""Whether the service is working, for a monitor and for administrators."""

from typing import NotRequired, TypedDict

from django.conf import settings
from django.db import DatabaseError
from django.db.models import Count, Min, Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone

from portal.accounts.access import Request, allow, is_admin, public
from portal.alerts.models import Message
from portal.clock.models import Failure, Pulse
from portal.clock.sweep import STALLED_AFTER

MOST_FAILURES_SHOWN = 50


class _Checks(TypedDict):
    ok: bool
    database: str
    sweep: str
    alerts_failing: NotRequired[int]
    records_failing: NotRequired[int]


def _checks() -> _Checks:
    try:
        pulse = Pulse.objects.first()
    except DatabaseError:
        return {"ok": False, "database": "unreachable", "sweep": "unknown"}
    sweeping = pulse is not None and timezone.now() - pulse.at < STALLED_AFTER
    failing = Message.objects.filter(state=Message.State.WAITING).exclude(error="").count()
    return {
        "ok": sweeping,
        "database": "ok",
        "sweep": "ok" if sweeping else "stalled",
        "alerts_failing": failing,
        "records_failing": Failure.objects.count(),
    }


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
        "site_url": settings.SITE_URL,
        "failures": Failure.objects.all()[:MOST_FAILURES_SHOWN],
    }
    return render(request, "portal/health.html", context)
