"""With REDIS_URL: beat asks for the sweep each second, and workers run it and send alerts.

Redis carries only nudges. Deadlines and messages are rows, so nothing is lost with it.
"""

import os
import ssl

from celery import Celery
from celery.signals import setup_logging

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("divertboard", broker=os.environ.get("REDIS_URL") or "memory://")
app.conf.update(
    beat_schedule={"sweep": {"task": "sweep", "schedule": 1, "options": {"expires": 5}}},
    beat_scheduler="celery.beat:Scheduler",
    task_default_queue=os.environ.get("DIVERTBOARD_QUEUE") or "divertboard",
    task_ignore_result=True,
    # More threads than the outbox ever uses at once, so that the sweep always finds one free.
    worker_pool="threads",
    worker_concurrency=64,
    worker_enable_remote_control=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options={"socket_timeout": 5, "socket_connect_timeout": 5},
)
if os.environ.get("REDIS_URL", "").startswith("rediss://"):
    # Celery's own default checks no certificate.
    app.conf.broker_use_ssl = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}


@setup_logging.connect
def keep_djangos_logging(**options: object) -> None:
    """Celery leaves logging alone when something receives this signal."""


@app.task(name="sweep")
def sweep() -> None:
    from portal.clock.sweep import sweep  # Django isn't set up when this module loads.

    sweep()


@app.task(name="deliver")
def deliver(claim: str) -> None:
    from portal.alerts.delivery import deliver

    deliver(claim)
