from django.http import HttpRequest, HttpResponse

from portal.live.hub import hub
from portal.middleware import Handler


def note_version(get_response: Handler) -> Handler:
    """A page is at least as new as the version seen before its view ran, and knows to catch up from there."""

    def middleware(request: HttpRequest) -> HttpResponse:
        request.META["live_version"] = hub.version
        return get_response(request)

    return middleware
