"""Static files, then the live path, then Django."""

import os

from django import setup
from django.conf import settings
from django.contrib.staticfiles import finders
from granian.utils.proxies import wrap_asgi_with_proxy_headers
from servestatic import ServeStaticASGI

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
setup(set_prefix=False)

from portal.clock.sweep import sweep_forever  # noqa: E402
from portal.live.gateway import Gateway  # noqa: E402
from portal.live.handler import Handler  # noqa: E402
from portal.live.watcher import listen_forever  # noqa: E402
from portal.ops.damage import leave_a_replaced_file  # noqa: E402
from portal.ops.health import beat_forever  # noqa: E402
from portal.ops.lifespan import Job, Lifespan  # noqa: E402
from portal.ops.schedule import back_up_forever  # noqa: E402
from portal.screens.painter import watch_and_paint_forever  # noqa: E402

django = Handler()
# Served from where they are installed, so there is no collectstatic step.
files = ServeStaticASGI(Gateway(django), max_age=60, allow_all_origins=False)
storages = {storage for finder in finders.get_finders() for _, storage in finder.list(None)}
for storage in storages:
    files.add_files(storage.location, settings.STATIC_URL + (getattr(storage, "prefix", None) or ""))

site = wrap_asgi_with_proxy_headers(files, settings.TRUSTED_PROXIES) if settings.TRUSTED_PROXIES else files
jobs: list[Job] = [watch_and_paint_forever, listen_forever, back_up_forever, beat_forever, leave_a_replaced_file]
if not settings.REDIS_URL:
    jobs.append(sweep_forever)
application = Lifespan(site, jobs)
