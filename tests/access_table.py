"""Who may open each URL. "rival" manages another hospital, another center and another agency."""

from django.urls import reverse

from dispatch.incidents.models import CadCode, Incident
from dispatch.mci import services as casualties
from dispatch.patching.services.trips import record_decision
from dispatch.sop.services import complaints, procedures
from dispatch.units.models import RosterRequest
from divert.models import Area, Display, DivertType
from portal.accounts.models import Token
from portal.alerts.models import Channel, Subscription
from portal.alerts.services import send_test
from portal.region.models import Agency, Center, County, Division
from tests.dispatch.helpers import cad, request, send, unit
from tests.divert.helpers import declare
from tests.helpers import LGH, hospital, member, person

ADMIN = {"admin"}
HOSPITAL = {"user", "manager", "admin"}
CENTER = {"dispatcher", "supervisor", "admin"}
SUPERVISORS = {"supervisor", "admin"}
AGENCY = {"crew", "officer", "admin"}
EMS = CENTER | AGENCY
EMS_MANAGERS = {"supervisor", "officer", "admin"}
REPORTERS = {"manager", "rival", "admin"}
MANAGERS = {"manager", "supervisor", "officer", "rival", "admin"}
SIGNED_IN = MANAGERS | {"user", "dispatcher", "crew"}
ROLES = EVERYONE = SIGNED_IN | {"outsider"}


def catalog(name, record, roles=ADMIN, owners=ADMIN, keepers=None):
    adders, deleters = (roles, owners) if keepers is None else (keepers, keepers)
    return {
        name: [roles],
        f"{name}-add": [adders],
        f"{name}-edit": [owners, record],
        f"{name}-delete": [deleters, record],
    }


# For each URL's name: the roles that it admits, then its arguments.
TABLE = {
    **{name: [EVERYONE] for name in ["board", "wall", "live", "healthz", "sign-in", "sign-out", "still-here"]},
    **{name: [EVERYONE] for name in ["api-schema", "api-docs", "api-board", "api-stream"]},
    "first-admin": [set(), "a-guess"],
    **{name: [SIGNED_IN] for name in ["home", "account", "password"]},
    "revoke-token": [HOSPITAL, "token"],
    **{name: [MANAGERS] for name in ["manage", "people", "person-add"]},
    **{f"person{page}": [{"manager", "admin"}, "user"] for page in ["", "-edit", "-password", "-delete"]},
    **{name: [ADMIN] for name in ["region", "import-hospitals", "admin:index", "admin:divert_divertevent_changelist"]},
    **catalog("hospitals", "hospital"),
    **catalog("divisions", "division"),
    **catalog("counties", "county"),
    **catalog("centers", "center", SUPERVISORS | {"rival"}, SUPERVISORS, keepers=ADMIN),
    **catalog("agencies", "agency", {"officer", "rival", "admin"}, {"officer", "admin"}, keepers=ADMIN),
    **catalog("center-setups", "center", SUPERVISORS | {"rival"}, SUPERVISORS, keepers=set()),
    **catalog("radio-channels", "radio", SUPERVISORS | {"rival"}, SUPERVISORS),
    **catalog("units", "unit", EMS_MANAGERS | {"rival"}, EMS_MANAGERS),
    **catalog("stations", "station", EMS_MANAGERS | {"rival"}, EMS_MANAGERS),
    "roster-requests": [EMS_MANAGERS | {"rival"}],
    "answer-roster-request": [EMS_MANAGERS, "roster-request"],
    "import-units": [EMS_MANAGERS | {"rival"}],
    **{name: [EMS, "unit"] for name in ["unit-service", "api-unit-service"]},
    **{name: [EVERYONE] for name in ["destination", "manifest", "offline-worker", "api-destinations"]},
    **{name: [SIGNED_IN] for name in ["api-units", "api-trips", "api-decisions"]},
    "api-patches": [{"get": SIGNED_IN, "post": EMS | {"rival"}}],
    **{name: [EMS | {"rival"}] for name in ["request-patch", "record-decision"]},
    "decision": [EMS, "decision"],
    "patch": [CENTER, "patch"],
    "api-patch": [CENTER, "patch", "assign"],
    "trip": [EMS | HOSPITAL, "trip"],
    "api-trip": [HOSPITAL, "trip", "acknowledge"],
    "redirect": [EMS, "trip"],
    "api-redirect": [EMS | HOSPITAL, "trip"],
    "choose-inbound": [HOSPITAL | {"rival"}],
    "inbound": [HOSPITAL, LGH],
    "choose-console": [CENTER | {"rival"}],
    **{name: [CENTER, "lancaster"] for name in ["console", "command", "new-incident", "sop"]},
    **{name: [CENTER, "lancaster"] for name in ["procedures", "logbook", "condition", "handover", "declare-mci"]},
    **{name: [CENTER, "lancaster"] for name in ["api-condition", "api-announce"]},
    "api-handover": [CENTER, "lancaster"],
    **{name: [CENTER, "run"] for name in ["procedure", "api-close-procedure"]},
    "api-step": [CENTER, "run"],
    **{name: [SUPERVISORS, "procedure", "run"] for name in ["drill", "api-drill"]},
    **{f"api-{name}": [{"get": SIGNED_IN, "post": CENTER}] for name in ["procedures", "logbook", "mci"]},
    **{name: [EMS_MANAGERS | {"rival"}] for name in ["complaints", "file-complaint"]},
    **{name: [SIGNED_IN] for name in ["api-complaints", "api-polls"]},
    "complaint": [EMS_MANAGERS, "complaint"],
    "api-advance": [EMS_MANAGERS, "complaint"],
    **{name: [CENTER, "mci"] for name in ["mci", "api-mci-close"]},
    **{f"api-mci-{name}": [CENTER, "mci"] for name in ["count", "resources", "polls", "patients", "reassign"]},
    "reassign": [CENTER, "casualty"],
    "answer-poll": [CENTER | HOSPITAL, "poll"],
    "api-answer-poll": [CENTER | HOSPITAL, "poll"],
    "play-shift": [set(), "lancaster"],
    "incidents": [EMS | {"rival"}],
    **{name: [EMS, "incident"] for name in ["incident", "unit-status", "api-incident", "api-nemsis"]},
    "clarify-status": [EMS, "incident", "?unit=Medic 6-1&event=responding"],
    "teach-code": [SUPERVISORS, "incident", "?kind=hospital&code=H12"],
    **catalog("cad-codes", "code", SUPERVISORS | {"rival"}, SUPERVISORS),
    "unit-times": [EMS, "incident", "?unit=Medic 6-1"],
    **{f"{name}-incident": [CENTER, "incident"] for name in ["act-on", "edit", "cancel", "close"]},
    "correct-incident": [CENTER, "incident", "?entry=first"],
    **{name: [CENTER, "prompt"] for name in ["answer", "api-answer"]},
    "api-events": [CENTER],
    "api-have": [EVERYONE],
    **{name: [SIGNED_IN] for name in ["api-incidents", "api-prompts"]},
    **{f"{api}{name}-report": [EMS_MANAGERS | {"rival"}] for api in ["", "api-"] for name in ["times", "compliance"]},
    **{name: [SUPERVISORS | {"rival"}] for name in ["import-incidents", "import-run-cards"]},
    **catalog("run-cards", "card", SUPERVISORS | {"rival"}, SUPERVISORS),
    "choose-unit": [AGENCY | {"rival"}],
    "crew": [AGENCY, "unit"],
    **{f"{api}{name}-report": [MANAGERS] for api in ["", "api-"] for name in ["offload", "patch"]},
    **catalog("divert-types", "type"),
    **catalog("areas", "area"),
    # Lancaster's center is the backup.
    "choose-hospital": [HOSPITAL | CENTER | {"rival"}],
    **{name: [HOSPITAL | CENTER, LGH] for name in ["status", "renew", "end", "api-declare"]},
    **{name: [HOSPITAL | CENTER, LGH, "ed"] for name in ["api-renew", "api-end"]},
    "api-post-capacity": [HOSPITAL, LGH],
    "api-capacities": [SIGNED_IN],
    "reports": [MANAGERS],
    **{name: [REPORTERS] for name in ["divert-log", "divert-summary", "past-board", "overloads", "api-divert-report"]},
    **{name: [ADMIN] for name in ["divert-aggregate", "import-diverts"]},
    **{name: [EVERYONE] for name in ["downtime", "forgotten"]},
    "reset": [EVERYONE, "user", "a-guess"],
    "sign-in-code": [set()],
    "display": [EVERYONE, "wall-token"],
    **{name: [SIGNED_IN] for name in ["codes", "email", "outbox", "test-email"]},
    **{name: [ADMIN] for name in ["health", "audit", "retry-all"]},
    "person-codes": [ADMIN, "user"],
    "retry": [ADMIN, "message"],
    **catalog("subscriptions", "subscription", SIGNED_IN, {"manager", "admin"}),
    **catalog("channels", "channel", SIGNED_IN, {"user", "admin"}),
    "test-channel": [{"user", "admin"}, "channel"],
    **catalog("displays", "display", SUPERVISORS | {"rival"}, SUPERVISORS),
    "paper-log": [{"manager", "admin"}, LGH],
    "void": [{"manager", "admin"}, "divert"],
    "take-turn": [CENTER | {"rival"}, "area"],
    **{name: [ADMIN, "area"] for name in ["declare-overload", "lift-overload", "policy-trial"]},
}


# Good requests, for routes that check the body before the caller.
ASSIGNMENT = {"tag": "A1", "triage": "minor", "unit": "Medic 6-1", "hospital": LGH}
BODIES = {
    "api-declare": {"type": "ed", "phoned_in_by": "Charge nurse"},
    "api-patches": {"unit": "Medic 6-1", "hospital": LGH, "kind": "command", "patient_class": 1, "complaint": "Fall"},
    "api-events": {"id": "e", "center": "lancaster", "incident": "7", "at": "2026-01-01T00:00Z", "event": "received"},
    "api-condition": {"condition": "air_priority", "on": True},
    "api-announce": {"text": "Road closed"},
    "api-step": {"step": "fly"},
    "api-procedures": {"center": "lancaster", "code": "air"},
    "api-logbook": {"center": "lancaster", "text": "Quiet"},
    "api-mci": {"center": "lancaster", "location": "the mill", "patient_count": 5},
    "api-advance": {"step": "comment", "note": "Noted"},
    "api-mci-count": {"patient_count": 5},
    "api-mci-resources": {"resource": "Bus"},
    "api-mci-polls": {"hospital": LGH},
    "api-mci-patients": ASSIGNMENT,
    "api-mci-reassign": ASSIGNMENT,
    "api-answer-poll": {"immediate": 1, "delayed": 1, "minor": 1},
}


def addresses():
    """Makes an example of each record, and gives each URL's name, address and roles."""
    known = examples()
    for name, (allowed, *args) in TABLE.items():
        query = "".join(arg for arg in args if arg.startswith("?"))
        yield name, reverse(name, args=[known.get(arg, arg) for arg in args if arg != query]) + query, allowed


def examples():
    other_agency = Agency.objects.create(name="Other EMS", slug="other-ems")
    member("rival", hospital("york-hospital"), Center.objects.get(slug="york"), other_agency, manager=True)
    send(cad(-7, "dispatched", "Medic 6-1", id="first"), cad(-8, "received", type="C1", address="1 Example Street"))
    patch = request()
    where = {"hospital": hospital(), "destination": hospital()}
    acting = {"actor": person("supervisor"), "center": patch.center}
    mci = casualties.declare(**acting, location="the mill", patient_count=12)
    casualties.assign(actor=person("admin"), mci=mci, tag="A1", triage="minor", unit="Medic 6-1", hospital=hospital())
    records = {
        "mci": mci,
        "casualty": mci.patients.get(),
        "poll": mci.polls.get(hospital=hospital()),
        "run": procedures.start(**acting, code="air", is_drill=True),
        "complaint": complaints.file(
            **acting, against=unit().agency, occurred_at=mci.opened_at, problem="Late", officer="Chief"
        ),
        "incident": Incident.objects.get(),
        "prompt": Incident.objects.get().prompts.get(),
        "code": CadCode.objects.create(center=patch.center, code="H1", hospital=hospital()),
        "card": patch.center.runcard_set.first(),
        "unit": unit(),
        "station": unit().station,
        "roster-request": RosterRequest.objects.create(
            center=patch.center, agency=unit().agency, kind="unit", name="Medic 77", asked_by=person("officer")
        ),
        "radio": patch.center.radio_channels.first(),
        "patch": patch,
        "trip": patch.trip,
        "decision": record_decision(actor=person("crew"), unit=unit(), physician="ED attending", **where),
        "user": person("user"),
        "token": Token.objects.create(user=person("user"), label="test", digest="0"),
        "hospital": hospital(),
        "division": Division.objects.first(),
        "county": County.objects.first(),
        "center": Center.objects.get(slug="lancaster"),
        "agency": Agency.objects.get(slug="lancaster-example-ems"),
        "type": DivertType.objects.first(),
        "area": Area.objects.first(),
        "display": Display.objects.create(
            center=Center.objects.get(slug="lancaster"), name="North", token="wall-token"
        ),
        "subscription": Subscription.objects.create(hospital=hospital(), name="Everything"),
        "channel": Channel.objects.create(user=person("user"), name="Pager", address="pager@example.org"),
        "message": send_test(person("admin")),
        "divert": declare("total"),
    }
    return {name: record.pk for name, record in records.items()}
