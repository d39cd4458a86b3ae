"""Django's ASGI handler, with each request on one thread of a lasting pool.

Django's own starts a thread and opens the database for every request, and passes it between that thread and the event
loop at each middleware. That was most of what a small request cost.
"""

from concurrent.futures import ThreadPoolExecutor
from contextvars import Context
from functools import lru_cache, partial
from typing import Any

from asgiref.sync import sync_to_async
from django.core.handlers.asgi import ASGIHandler
from django.core.signals import request_started
from django.db import close_old_connections, connection, reset_queries
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.urls import Resolver404, ResolverMatch, resolve, reverse

from portal.core.turns import turns
from portal.live.door import CAN_WAIT, door
from portal.live.events import QUEUED_VIEWS, UNHURRIED_VIEWS
from portal.live.hub import hub

# A thread is started only when none is free. Requests that wait for a lock mustn't keep the board waiting too.
MOST_THREADS = 256
LONGEST_REMEMBERED_PATH = 200


@lru_cache(maxsize=10_000)
def _remembered_route(path: str) -> ResolverMatch:
    match = resolve(path)
    # Hundreds of lists for each path, and the whole process waits while the garbage collector reads them.
    match.tried = None
    return match


def _route(path: str) -> ResolverMatch:
    """Django tries some hundreds of patterns in turn, and the busiest come last."""
    return _remembered_route(path) if len(path) < LONGEST_REMEMBERED_PATH else resolve(path)


def _is_unhurried(request: HttpRequest) -> bool:
    try:
        return request.method == "POST" and _route(request.path_info).url_name in UNHURRIED_VIEWS
    except Resolver404:
        return False


class Handler(ASGIHandler):
    def __init__(self) -> None:
        self.load_middleware(is_async=False)
        self.threads = ThreadPoolExecutor(MOST_THREADS, thread_name_prefix="request")
        # The first reversal leaves a variable in its context for each file of URLs, and every stream would copy them.
        self.queued = Context().run(lambda: {reverse(name) for name in QUEUED_VIEWS})
        # These would wake another thread for each request, only to tidy that thread's own connection.
        request_started.disconnect(reset_queries)
        request_started.disconnect(close_old_connections)

    def resolve_request(self, request: HttpRequest) -> ResolverMatch:
        request.resolver_match = _route(request.path_info)
        return request.resolver_match

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        # Django's own gives each request a thread here, which would only send its signals.
        await self.handle(scope, receive, send)

    async def get_response_async(self, request: HttpRequest) -> HttpResponseBase:
        respond = sync_to_async(self._respond, thread_sensitive=False, executor=self.threads)
        # Here, and not in the gateway, so that a slow upload doesn't hold the turn.
        if request.path in self.queued:
            return await door.for_a_program(partial(respond, request, can_wait=True))
        if _is_unhurried(request):
            async with door.for_the_unhurried:
                return await respond(request, can_wait=True, is_unhurried=True)
        can_wait = CAN_WAIT in getattr(request, "scope", {})
        return await respond(request, can_wait=can_wait, is_unhurried=can_wait and "X-Background" in request.headers)

    def _respond(self, request: HttpRequest, *, can_wait: bool, is_unhurried: bool = False) -> HttpResponseBase:
        with turns.take(can_wait=can_wait, is_unhurried=is_unhurried):
            response = self.get_response(request)
        # PostgreSQL's goes back to its pool. After a failure, SQLite's might be part-way through an old read.
        if connection.vendor != "sqlite" or response.status_code >= 500:
            connection.close()
        # Crews and dispatchers hear of a change before the person who made it asks for their next page.
        if request.method == "POST" and not can_wait:
            hub.wait_until_told()
        return response
