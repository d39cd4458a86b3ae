import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse

from portal.core.meters import REQUEST_TIME

logger = logging.getLogger("divertboard.requests")

Handler = Callable[[HttpRequest], HttpResponse]


def watch_requests(get_response: Handler) -> Handler:
    """A request is known by its route's name, since a path or a query can hold a token or a patient's details."""
    if not settings.METRICS_TOKEN and not settings.LOGS_REQUESTS:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        start = time.perf_counter()
        response = get_response(request)
        seconds = time.perf_counter() - start
        route = request.resolver_match.view_name if request.resolver_match else "unknown"
        REQUEST_TIME.labels(route, f"{response.status_code // 100}xx").observe(seconds)
        if settings.LOGS_REQUESTS:
            address = request.META.get("REMOTE_ADDR")
            logger.info("%s %s %s %d %.0f ms", address, request.method, route, response.status_code, seconds * 1000)
        return response

    return middleware
