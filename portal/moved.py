"""What an earlier release offered under another name. Old imports are forwarded; Divertboard itself uses none."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from inspect import Signature, signature
from operator import attrgetter
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# A whole module that moved: its old name, and its new.
MODULES: dict[str, str] = {
    "dispatch.access": "dispatch.units.access",
    "dispatch.demo": "dispatch.console.demo",
    "dispatch.drills": "dispatch.console.drills",
    "dispatch.incidents.commands": "dispatch.console.commands.line",
    "dispatch.incidents.plugs": "dispatch.incidents.services.following",
    "dispatch.incidents.queries.console": "dispatch.console.state",
    "dispatch.incidents.run_cards": "dispatch.incidents.views.run_cards",
    "dispatch.mci.commands": "dispatch.console.commands.casualties",
    "dispatch.mci.plugs": "dispatch.mci.following",
    "dispatch.menu": "dispatch.console.menu",
    "dispatch.models": "dispatch.console.models",
    "dispatch.patching.rules.destinations": "divert.queries.verdicts",
    "dispatch.shift": "dispatch.console.shift",
    "dispatch.sop.alerts": "dispatch.prompts.alerts",
    "dispatch.sop.commands": "dispatch.console.commands.procedures",
    "dispatch.sop.course": "dispatch.profiles.course",
    "dispatch.sop.management.commands.sop_replay": "dispatch.incidents.management.commands.sop_replay",
    "dispatch.sop.models.prompts": "dispatch.prompts.models",
    "dispatch.sop.profiles": "dispatch.profiles.loading",
    "dispatch.sop.prompts": "dispatch.profiles.timers",
    "dispatch.sop.schema": "dispatch.profiles.schema",
    "dispatch.sop.services.prompts": "dispatch.prompts.services",
    "dispatch.urls": "dispatch.console.urls",
    "dispatch.views": "dispatch.console.views",
    "dispatch.views.console": "dispatch.console.views.console",
    "dispatch.views.crew": "dispatch.console.views.crew",
    "dispatch.views.drills": "dispatch.console.views.drills",
    "divert.plugs": "divert.live",
    "portal.accounts.api": "portal.api.tokens",
    "portal.accounts.due": "portal.accounts.sign_ins",
    "portal.accounts.forms": "portal.people.forms",
    "portal.accounts.menu": "portal.people.menu",
    "portal.accounts.middleware": "portal.people.middleware",
    "portal.accounts.urls": "portal.people.urls",
    "portal.accounts.views": "portal.people.views",
    "portal.accounts.views.codes": "portal.people.views.codes",
    "portal.accounts.views.own": "portal.people.views.own",
    "portal.accounts.views.people": "portal.people.views.people",
    "portal.accounts.views.reset": "portal.people.views.reset",
    "portal.accounts.views.sign_in": "portal.people.views.sign_in",
    "portal.admin": "portal.web.admin",
    "portal.api_docs": "portal.api.docs",
    "portal.api_lists": "portal.api.lists",
    "portal.backups": "portal.ops.backups",
    "portal.bulk": "portal.core.bulk",
    "portal.choosing": "portal.web.choosing",
    "portal.commands": "portal.core.commands",
    "portal.context": "portal.web.context",
    "portal.demo": "portal.ops.demo",
    "portal.environment": "portal.ops.environment",
    "portal.errors": "portal.core.errors",
    "portal.fields": "portal.web.fields",
    "portal.formats": "portal.core.formats",
    "portal.health": "portal.ops.health",
    "portal.lifespan": "portal.ops.lifespan",
    "portal.live.views": "portal.web.stream",
    "portal.logs": "portal.core.logs",
    "portal.management": "portal.ops.management",
    "portal.management.commands": "portal.ops.management.commands",
    "portal.management.commands.backup": "portal.ops.management.commands.backup",
    "portal.management.commands.beat": "portal.ops.management.commands.beat",
    "portal.management.commands.demo": "portal.ops.management.commands.demo",
    "portal.management.commands.restore": "portal.ops.management.commands.restore",
    "portal.management.commands.serve": "portal.ops.management.commands.serve",
    "portal.management.commands.worker": "portal.ops.management.commands.worker",
    "portal.middleware": "portal.web.middleware",
    "portal.navigation": "portal.web.navigation",
    "portal.periods": "portal.core.periods",
    "portal.posted": "portal.web.posted",
    "portal.region.catalog": "portal.lists.catalog",
    "portal.region.forms": "portal.lists.forms",
    "portal.region.importer": "portal.lists.importer",
    "portal.region.management": "portal.lists.management",
    "portal.region.management.commands": "portal.lists.management.commands",
    "portal.region.management.commands.import_hospitals": "portal.lists.management.commands.import_hospitals",
    "portal.region.menu": "portal.lists.menu",
    "portal.region.urls": "portal.lists.urls",
    "portal.region.views": "portal.lists.views",
    "portal.repeats": "portal.ops.repeats",
    "portal.tables.dates": "portal.core.dates",
    "portal.tables.due": "portal.tables.uploads",
    "portal.views": "portal.web.views",
}

# For each old module, the names that left it and where each is now.
NAMES: dict[str, dict[str, str]] = {
    "dispatch.incidents.commands": {
        "Outcome": "dispatch.console.commands.outcome:Outcome",
        "send_recommended": "dispatch.incidents.services.actions:send_recommended",
    },
    "dispatch.incidents.models": {
        "moment": "dispatch.incidents.models.responses:moment",
    },
    "dispatch.incidents.plugs": {
        "before_trip_lock": "dispatch.patching.services.trips:locked",
    },
    "dispatch.incidents.queries.console": {
        "Card": "dispatch.console.cards:Card",
        "Desk": "dispatch.console.state:ConsoleState",
        "NEAREST": "dispatch.patching.queries.nearby:NEAREST",
        "Nearby": "dispatch.patching.queries.nearby:Nearby",
    },
    "dispatch.incidents.rules": {
        "Fleet": "dispatch.incidents.rules.fleet:Fleet",
        "LEVELS": "dispatch.incidents.rules.needs:LEVELS",
        "Recommendation": "dispatch.incidents.rules.fleet:Recommendation",
        "announcement": "dispatch.incidents.rules.announcements:announcement",
        "fits": "dispatch.incidents.rules.needs:fits",
    },
    "dispatch.incidents.run_cards": {
        "apparatus": "dispatch.incidents.queries.run_cards:apparatus",
        "station_ids": "dispatch.incidents.queries.run_cards:station_ids",
    },
    "dispatch.incidents.services.record": {
        "flags": "dispatch.incidents.rules.flags:roster_and_profile_flags",
    },
    "dispatch.incidents.services.transport": {
        "follow": "portal.moved:_follow",
        "withdraw": "portal.moved:_withdraw",
    },
    "dispatch.incidents.views.work": {
        "act": "dispatch.incidents.views.incidents:act",
        "answer": "dispatch.incidents.views.prompts:answer",
        "cancel": "dispatch.incidents.views.incidents:cancel",
        "close": "dispatch.incidents.views.incidents:close",
        "command": "dispatch.console.views.commands:command",
        "correct": "dispatch.incidents.views.incidents:correct",
        "edit": "dispatch.incidents.views.incidents:edit",
        "new": "dispatch.incidents.views.incidents:new",
        "status": "dispatch.incidents.views.statuses:status",
    },
    "dispatch.mci.api": {
        "answer_poll": "dispatch.mci.api:AnswerPollView.as_view()",
        "assign_patient": "dispatch.mci.api:AssignPatientView.as_view()",
        "close_mass_casualty": "dispatch.mci.api:CloseMassCasualtyView.as_view()",
        "mark_sent": "dispatch.mci.api:MarkSentView.as_view()",
        "poll_hospital": "dispatch.mci.api:PollHospitalView.as_view()",
        "reassign_patient": "dispatch.mci.api:ReassignPatientView.as_view()",
        "recount": "dispatch.mci.api:RecountView.as_view()",
    },
    "dispatch.mci.plugs": {
        "inbound_context": "dispatch.mci.queries:inbound_context",
        "timeline_lines": "dispatch.mci.queries:timeline_lines",
    },
    "dispatch.mci.services": {
        "log": "dispatch.mci.services:save_and_log",
    },
    "dispatch.patching.plugs": {
        "board_notes": "dispatch.patching.queries.trips:board_notes",
    },
    "portal.alerts.delivery": {
        "back_off": "portal.alerts.tries:back_off",
    },
    "dispatch.patching.queries.reports": {
        "OFFLOAD": "dispatch.patching.queries.offload:OFFLOAD",
        "offload": "dispatch.patching.queries.offload:offload",
    },
    "dispatch.patching.queries.trips": {
        "annotated": "portal.moved:_annotated",
        "queue": "portal.moved:_queue",
    },
    "dispatch.patching.services.trips": {
        "UNFINISHED_AFTER": "dispatch.patching.services.upkeep:UNFINISHED_AFTER",
        "close_forgotten": "dispatch.patching.services.upkeep:close_forgotten",
        "erase_old_details": "dispatch.patching.services.upkeep:erase_old_details",
        "log": "dispatch.patching.services.trips:save_and_log",
    },
    "dispatch.patching.views.trips": {
        "inbound": "dispatch.console.views.inbound:inbound",
    },
    "dispatch.plugs": {
        "topics_for": "dispatch.live:topics_for",
    },
    "dispatch.sop.api.shapes": {
        "Handover": "dispatch.console.api:Handover",
    },
    "dispatch.sop.api.views": {
        "HandoverView": "dispatch.console.api:HandoverView",
    },
    "dispatch.sop.course": {
        "Spell": "dispatch.profiles.course:Episode",
    },
    "dispatch.sop.plugs": {
        "check_at_start": "dispatch.units.services:check_at_start",
        "timeline_lines": "dispatch.sop.queries:timeline_lines",
    },
    "dispatch.sop.queries": {
        "handover": "dispatch.console.queries:handover",
    },
    "dispatch.sop.schema": {
        "Rung": "dispatch.profiles.schema:TimerStep",
    },
    "dispatch.sop.services.procedures": {
        "log": "dispatch.sop.services.procedures:save_and_log",
    },
    "dispatch.sop.views.logbook": {
        "handover": "dispatch.console.views.handover:handover",
    },
    "dispatch.units.plugs": {
        "region_changed": "dispatch.units.services:region_changed",
    },
    "divert.queries.board": {
        "acts_as_backup": "divert.queries.authority:acts_as_backup",
        "divert_json": "divert.queries.status:divert_json",
        "is_backup": "divert.queries.authority:is_backup",
        "overload_json": "divert.queries.status:overload_json",
    },
    "divert.services.status": {
        "Overtaken": "divert.services.changes:Overtaken",
    },
    "divert.plugs": {
        "region_changed": "divert.services.region:region_changed",
    },
    "portal.accounts.forms": {
        "place_choices": "portal.region.names:place_choices",
    },
    "portal.accounts.services": {
        "send_reset_link": "portal.people.services:send_reset_link",
    },
    "portal.alerts.plugs": {
        "topics_for": "portal.alerts.services:topics_for",
    },
    "portal.api": {
        "Call": "portal.api.base:Call",
        "Data": "portal.api.base:Data",
        "IgnoreAccept": "portal.api.formats:IgnoreAccept",
        "Problem": "portal.api.refusals:Problem",
        "REFUSALS": "portal.api.refusals:REFUSALS",
        "StorableJSON": "portal.api.formats:StorableJSON",
        "cleaned": "portal.api.base:cleaned",
        "explain": "portal.api.refusals:explain",
        "found": "portal.api.base:found",
        "posts": "portal.moved:_posts",
        "problems": "portal.api.refusals:problems",
        "valid": "portal.api.base:valid",
    },
    "portal.api_lists": {
        "Listing": "portal.moved:_Listing",
    },
    "portal.choosing": {
        "own": "portal.web.choosing:own_place",
    },
    "portal.cli": {
        "default_folder": "portal.ops.environment:default_folder",
    },
    "portal.errors": {
        "shown_on": "portal.web.posted:shown_on",
    },
    "portal.hooks": {
        "collect": "portal.moved:_collect",
        "gather": "portal.moved:_gather",
    },
    "portal.live.middleware": {
        "note_version": "portal.web.middleware:note_version",
    },
    "portal.live.replies": {
        "ask": "portal.live.replies:ask_django",
    },
    "portal.periods": {
        "PeriodForm": "portal.web.fields:PeriodForm",
    },
    "portal.posted": {
        "ask": "portal.web.posted:form_page",
        "said": "portal.web.posted:parameter",
    },
    "portal.region.services": {
        "delete_record": "portal.lists.services:delete_record",
        "require_unused": "portal.lists.services:require_unused",
        "save_record": "portal.lists.services:save_record",
    },
    "portal.tables.importer": {
        "Lines": "portal.tables.results:Lines",
        "MOST_SHOWN": "portal.tables.results:MOST_SHOWN",
        "Result": "portal.tables.results:Result",
    },
}


# For each class, under its present name, the attributes and methods that were renamed.
ATTRIBUTES: dict[str, dict[str, str]] = {
    "dispatch.console.commands.line:CommandLine": {"desk": "state"},
    "dispatch.profiles.course:Course": {"spells": "episodes"},
    "dispatch.profiles.course:Run": {"said": "detail"},
    "portal.tables.command:ImportCommand": {"list": "write_lines", "show": "show_progress"},
}

# For each class, under its present name, the methods that left it, and the function that now does each one's work.
METHODS: dict[str, dict[str, str]] = {
    "dispatch.console.commands.line:CommandLine": {
        "close": "dispatch.console.commands.incidents:close",
        "dispatch": "dispatch.console.commands.units:dispatch",
        "new": "dispatch.console.commands.opening:new",
        "service": "dispatch.console.commands.units:service",
        "status": "dispatch.console.commands.units:status",
    },
    "dispatch.console.state:ConsoleState": {"prompts": "portal.moved:_prompts"},
    "dispatch.incidents.rules.fleet:Fleet": {
        "next_due": "portal.moved:_next_due",
        "recommend": "portal.moved:_recommend",
    },
}

# The hooks that were found by a module's name and a name in it, and the extension points that replaced them.
HOOKS = {
    ("alerts", "KINDS"): "portal.alerts.kinds:KINDS",
    ("demo", "freshen"): "portal.core.examples:FRESHENERS",
    ("demo", "invent_history"): "portal.core.examples:HISTORY",
    ("demo", "load"): "portal.core.examples:RECORDS",
    ("due", "JOBS"): "portal.clock.sweep:JOBS",
    ("menu", "ENTRIES"): "portal.web.navigation:MENU",
    ("menu", "banner"): "portal.web.context:BANNERS",
    ("plugs", "FEEDS"): "portal.live.events:FEEDS",
    ("plugs", "SHARED_VIEWS"): "portal.live.events:SHARED_VIEWS",
    ("plugs", "board_notes"): "divert.queries.board:NOTES",
    ("plugs", "check_at_start"): "portal.core.commands:START_CHECKS",
    ("plugs", "region_changed"): "portal.region.services:AFTER_EDIT",
    ("plugs", "timeline_lines"): "dispatch.incidents.queries.log:MORE_LINES",
    ("plugs", "topics_for"): "portal.web.stream:TOPICS",
}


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


def _as_method(function: Any) -> Any:
    """The function, with its first argument named `self`."""

    def method(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **kwargs)

    first, *rest = signature(function).parameters.values()
    vars(method)["__signature__"] = Signature([first.replace(name="self"), *rest])
    return method


def _forward_methods(module: ModuleType) -> None:
    for path, methods in METHODS.items():
        module_name, _, class_name = path.partition(":")
        if module_name == module.__name__:
            for old, new in methods.items():
                setattr(getattr(module, class_name), old, _as_method(resolve_name(new)))


def _posts(takes: Any, gives: Any, status: int = 200) -> Callable[[Callable[..., Any]], Any]:
    """Makes a POST route of a function, which is called with the URL's arguments and `data`, the checked body."""
    # This file is loaded before the settings, which DRF needs.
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


@cache
def resolve(target: str) -> Any:
    """What a line of the table points at. One that ends in brackets is called."""
    found = resolve_name(target.removesuffix("()"))
    return found() if target.endswith("()") else found


def _forward_names(old: str, module: ModuleType) -> None:
    def find(name: str) -> Any:
        if name not in NAMES[old]:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return resolve(NAMES[old][name])

    if old in NAMES:
        vars(module)["__getattr__"] = find


def _forward_attributes(module: ModuleType) -> None:
    for path, renamed in ATTRIBUTES.items():
        module_name, _, class_name = path.partition(":")
        if module_name == module.__name__:
            for old, new in renamed.items():
                cls = getattr(module, class_name)
                # A method or a property is on the class; anything else is set on each instance.
                setattr(cls, old, vars(cls).get(new) or property(attrgetter(new)))


class _OldModule(Loader):
    """For a module that has moved or gone. One that moved is the very same module under both names."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in MODULES:
            module = sys.modules[old] = import_module(MODULES[old])
        _forward_names(old, module)


class _SmallerModule(SourceFileLoader):
    """For a module that is still there, but has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_names(module.__name__, module)
        _forward_attributes(module)
        _forward_methods(module)


_CONCERNED = {*MODULES, *NAMES, *(path.partition(":")[0] for path in [*ATTRIBUTES, *METHODS])}


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _CONCERNED:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that holds only old bytecode has no origin.
        if name in MODULES or spec is None or spec.origin is None:
            return ModuleSpec(name, _OldModule())
        spec.loader = _SmallerModule(name, spec.origin)
        return spec


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
