"""Old ways of calling, made of the new, for names that didn't simply move. Only the table points at these."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from pkgutil import resolve_name
from typing import Any

from portal.moved.table import HOOKS


def _collect(module: str, name: str) -> list[Any]:
    if (module, name) in HOOKS:
        extensions = list(resolve_name(HOOKS[module, name]))
        # A name in capitals was a list for each app.
        return [extensions] if name.isupper() else extensions
    found = []
    for app in resolve_name("django.conf:settings").OUR_APPS:
        with suppress(ModuleNotFoundError, AttributeError):
            found.append(getattr(import_module(f"{app}.{module}"), name))
    return found


def _gather(module: str, name: str) -> list[Any]:
    return [item for items in _collect(module, name) for item in items]


def _withdraw(incident: Any, course: Any) -> None:
    """Rebuilding an incident now does this."""
    resolve_name("dispatch.incidents.services.record:rebuild")(incident)


def _follow(response: Any, run: Any) -> str:
    """Rebuilding an incident now does this too."""
    _withdraw(response.incident, None)
    flag = f"Unknown hospital {response.hospital}"
    return flag if flag in response.incident.flags else ""


def _recommend(fleet: Any, incident: Any) -> Any:
    return fleet.recommendation(incident, list(incident.responses.all()))


def _next_due(fleet: Any, incident: Any, failed_name: str) -> Any:
    return fleet.next_due_unit(incident, list(incident.responses.all()), failed_name)


def _prompts(state: Any) -> list[Any]:
    """What a card now holds was set on the prompt itself."""
    cards = state.prompt_cards()
    for card in cards:
        card.prompt.next_unit = card.next_unit
        card.prompt.may_go_unanswered = card.is_followed_up
        card.prompt.read_out = card.announcement
    return [card.prompt for card in cards]


def _annotated(user: Any, found: Any, now: Any) -> list[Any]:
    """What a card now holds was set on the trip itself."""
    trips = import_module("dispatch.patching.queries.trips")
    found = list(found)
    patches = [each for each in found if isinstance(each, trips.Patch)]
    cards = [card.trip for card in trips.patch_cards(user, patches, now)]
    cards += trips.trip_cards(user, [each for each in found if isinstance(each, trips.Trip)], now)
    for card in cards:
        for name in ("is_readable", "is_called", "needs_answer", "status_now"):
            setattr(card.record, name, getattr(card, name))
    return found


def _queue(user: Any, center: Any, now: Any) -> Any:
    """What a card now holds was set on the patch or the channel itself."""
    queue = resolve_name("dispatch.patching.queries.trips:patch_queue")(user, center, now)
    for card in queue.patches:
        card.record.offer = card.offer
        card.record.is_granted = card.is_granted
    for card in queue.plan:
        card.record.holder = card.holder.record if card.holder else None
    queue.patches = _annotated(user, [card.record for card in queue.patches], now)
    queue.plan = [card.record for card in queue.plan]
    return queue


def _posts(takes: Any, gives: Any, status: int = 200) -> Callable[[Callable[..., Any]], Any]:
    """Makes a POST route of a function, which is called with the URL's arguments and `data`, the checked body."""
    # An old name may be asked for before the settings, which DRF needs.
    from drf_spectacular.utils import extend_schema
    from rest_framework.decorators import api_view
    from rest_framework.response import Response

    valid = resolve_name("portal.api.base:valid")
    replies = {status: gives, **resolve_name("portal.api.refusals:REFUSALS")}

    def decorate(act: Callable[..., Any]) -> Any:
        @wraps(act)
        def view(request: Any, **arguments: Any) -> Response:
            data = valid(takes, request.data) if takes else {}
            result = act(request, data=data, **arguments)
            return Response(gives(result, context={"request": request}).data, status)

        return extend_schema(operation_id=act.__name__, request=takes, responses=replies)(api_view(["POST"])(view))

    return decorate


@cache
def _listing() -> type:
    """Makes the class for a list that has `records`, and takes a POST if it has `creates_from` and `create`."""
    from drf_spectacular.utils import extend_schema
    from rest_framework.response import Response

    list_view: Any = resolve_name("portal.api.lists:ListView")
    valid = resolve_name("portal.api.base:valid")
    refusals = resolve_name("portal.api.refusals:problems")(400, 401, 403, 409)

    class Listing(list_view):
        parameters: list[Any] = []
        creates_from: Any = None

        def __init_subclass__(cls) -> None:
            extend_schema(methods=["GET"], parameters=cls.parameters)(cls)
            if cls.creates_from:

                @extend_schema(request=cls.creates_from, responses={201: cls.serializer_class, **refusals})
                def post(self: Any, request: Any) -> Response:
                    record = self.create(request, valid(self.creates_from, request.data))
                    return Response(self.get_serializer(record).data, 201)

                cls.post = post

        def records(self, request: Any) -> Any:
            raise NotImplementedError

        def get(self, request: Any, **arguments: Any) -> Response:
            page = self.paginate_queryset(self.records(request))
            return self.get_paginated_response(self.get_serializer(page, many=True).data)

    return Listing


def __getattr__(name: str) -> type:
    """A view class can't be made until the settings are loaded, so it is made when it is first asked for."""
    if name == "_Listing":
        return _listing()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
