"""Static files, then the live path, then Django."""

import os
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.core.asgi import get_asgi_application
from granian.utils.proxies import wrap_asgi_with_proxy_headers
from servestatic import ServeStaticASGI

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
django = get_asgi_application()

from portal.clock.sweep import sweep_forever  # noqa: E402
from portal.live.gateway import Gateway  # noqa: E402
from portal.live.watcher import listen_forever, watch_forever  # noqa: E402
from portal.ops.lifespan import Lifespan  # noqa: E402

# Served from where they are installed, so there is no collectstatic step.
files = ServeStaticASGI(Gateway(django), max_age=60, allow_all_origins=False)
for folder in {storage.location for finder in finders.get_finders() for _, storage in finder.list(None)}:
    files.add_files(Path(folder), settings.STATIC_URL)

site = wrap_asgi_with_proxy_headers(files, settings.TRUSTED_PROXIES) if settings.TRUSTED_PROXIES else files
application = Lifespan(site, [watch_forever, listen_forever, *([] if settings.REDIS_URL else [sweep_forever])])
