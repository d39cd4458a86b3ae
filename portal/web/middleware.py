from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from portal.live import topics
from portal.live.bodies import limit_for
from portal.live.hub import hub
from portal.web.views import too_large

Handler = Callable[[HttpRequest], HttpResponse]

# Bootstrap draws check marks and arrows from data: images.
POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def _policy() -> str:
    if not settings.MAP_TILES:
        return POLICY
    tiles = urlsplit(settings.MAP_TILES)
    return POLICY.replace("data:;", f"data: {tiles.scheme}://{tiles.netloc.replace('{s}', '*')};")


def security_headers(get_response: Handler) -> Handler:
    policy = _policy()

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        # The API's docs page has a policy of its own.
        response.setdefault("Content-Security-Policy", policy)
        # Terminals are shared, and an old board is a wrong board.
        response.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def refuse_large_bodies(get_response: Handler) -> Handler:
    """This must come before whatever reads a body, since the gateway cuts short one that is too large."""

    def middleware(request: HttpRequest) -> HttpResponse:
        limit = limit_for(request.path, request.META.get("CONTENT_TYPE", ""))
        if limit.is_passed_by(int(request.META.get("CONTENT_LENGTH") or 0)):
            return too_large(request, str(limit))
        return get_response(request)

    return middleware


class RefuseHugeIds(MiddlewareMixin):
    """Asked for an ID over 64 bits, PostgreSQL finds nothing and SQLite raises an error."""

    def process_exception(self, request: HttpRequest, error: Exception) -> None:
        if isinstance(error, OverflowError) and "SQLite" in str(error):
            raise Http404 from error


def note_version(get_response: Handler) -> Handler:
    """A page is at least as new as the version seen before its view ran, and knows to catch up from there."""

    def middleware(request: HttpRequest) -> HttpResponse:
        # The hub's may lag, which would let an older row be pushed over a signed-in page.
        is_personal = request.method == "GET" and request.user.is_authenticated
        request.META["live_version"] = topics.latest_version() if is_personal else hub.version
        return get_response(request)

    return middleware
