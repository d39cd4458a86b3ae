"""Figures for Prometheus. Whichever web process answers, they are those of all the machine's processes."""

import os
import shutil
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import DatabaseError
from django.db.models import Count, Min
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest, multiprocess
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from portal.accounts.access import public
from portal.alerts.models import Message
from portal.alerts.services import recent_failures
from portal.clock.models import Failure, Pulse
from portal.core.extensions import ExtensionPoint
from portal.ops import schedule

# Other apps' figures, read from the database at each scrape.
GAUGES = ExtensionPoint[Callable[[datetime], GaugeMetricFamily]]()
SHARED = "PROMETHEUS_MULTIPROC_DIR"


def share_between_processes() -> None:
    """Gives the web processes one folder for their figures. Call it before they start."""
    if settings.METRICS_TOKEN:
        root = settings.DATA_FOLDER / "metrics"
        for folder in root.glob("[0-9]*"):
            if not _is_running(int(folder.name)):
                shutil.rmtree(folder, ignore_errors=True)
        # Two servers may share a data folder.
        own = root / str(os.getpid())
        shutil.rmtree(own, ignore_errors=True)
        own.mkdir(parents=True)
        os.environ[SHARED] = str(own)


def _is_running(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except OSError:
        return False
    return True


def _forget_dead_processes(folder: Path) -> None:
    for file in folder.glob("gauge_livesum_*.db"):
        pid = int(file.stem.rpartition("_")[2])
        if not _is_running(pid):
            multiprocess.mark_process_dead(pid, str(folder))


def _gauge(name: str, about: str, value: float) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"divertboard_{name}", about, value)


def _stored(now: datetime) -> Iterator[GaugeMetricFamily]:
    def age(moment: datetime | None) -> float:
        return (now - moment).total_seconds() if moment else float("inf")

    pulse = Pulse.objects.first()
    waiting = Message.objects.filter(state=Message.State.WAITING).aggregate(count=Count("pk"), oldest=Min("created_at"))
    yield _gauge(
        "sweep_age_seconds",
        "Since a sweep was last noted, which is every five seconds.",
        age(pulse.at if pulse else None),
    )
    yield _gauge("records_failing", "Records that the sweep can't finish.", Failure.objects.count())
    yield _gauge("outbox_waiting", "Messages not yet sent.", waiting["count"])
    yield _gauge("outbox_oldest_seconds", "The age of the oldest of them.", age(waiting["oldest"] or now))
    yield _gauge("outbox_failing", "Messages being retried, or given up on in a day.", recent_failures(now).count())
    yield _gauge("backup_age_seconds", "Since the latest backup.", age(schedule.latest()))
    yield from (read(now) for read in GAUGES)


class _FromTheDatabase(Collector):
    def collect(self) -> list[GaugeMetricFamily]:
        try:
            stored = list(_stored(timezone.now()))
        except DatabaseError:
            stored = []
        return [_gauge("database_up", "Whether the database can be read.", bool(stored)), *stored]


@public
@require_safe
def page(request: HttpRequest) -> HttpResponse:
    if not settings.METRICS_TOKEN:
        raise Http404
    if not constant_time_compare(request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"):
        return HttpResponse("Send the metrics token.\n", "text/plain", 401, headers={"WWW-Authenticate": "Bearer"})
    registry = CollectorRegistry(auto_describe=False)
    registry.register(_FromTheDatabase())
    if folder := os.environ.get(SHARED):
        _forget_dead_processes(Path(folder))
        multiprocess.MultiProcessCollector(registry)
    return HttpResponse(generate_latest(registry), CONTENT_TYPE_LATEST)
