"""The service worker. It controls only pages under its own address, so it can't be served as a static file."""

import json
from functools import cache
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.templatetags.static import static

from portal.accounts.access import public
from portal.web.middleware import POLICY

SCRIPTS = ["js/presses.js", "js/offline.js", "js/notify.js"]


@cache
def _source() -> str:
    ours = Path(settings.STATICFILES_DIRS[0])  # type: ignore[arg-type]
    files = sorted([*ours.glob("js/*.js"), *ours.glob("css/*.css")])
    names = [*(path.relative_to(ours).as_posix() for path in files), "bootstrap/css/bootstrap.min.css", "icon.svg"]
    constants = {"RELEASE": settings.PAGES_RELEASE, "FILES": [static(name) for name in names], "POLICY": POLICY}
    lines = [f"const {name} = {json.dumps(value)};" for name, value in constants.items()]
    lines += [f"importScripts({json.dumps(static(script))});" for script in SCRIPTS]
    return "\n".join(lines)


@public
def worker(request: HttpRequest) -> HttpResponse:
    return HttpResponse(_source(), content_type="text/javascript")
