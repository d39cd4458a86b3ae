"""Each name that an earlier release offered, and what now answers to it."""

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
        "follow": "portal.moved.adapters:_follow",
        "withdraw": "portal.moved.adapters:_withdraw",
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
        "annotated": "portal.moved.adapters:_annotated",
        "queue": "portal.moved.adapters:_queue",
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
        "posts": "portal.moved.adapters:_posts",
        "problems": "portal.api.refusals:problems",
        "valid": "portal.api.base:valid",
    },
    "portal.api_lists": {
        "Listing": "portal.moved.adapters:_Listing",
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
        "collect": "portal.moved.adapters:_collect",
        "gather": "portal.moved.adapters:_gather",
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
    "dispatch.console.state:ConsoleState": {"prompts": "portal.moved.adapters:_prompts"},
    "dispatch.incidents.rules.fleet:Fleet": {
        "next_due": "portal.moved.adapters:_next_due",
        "recommend": "portal.moved.adapters:_recommend",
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
