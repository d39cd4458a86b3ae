"""Who may open each URL. A new URL needs a line in TABLE, or test_access.py fails.

The roles are the example region's people. "rival" manages another hospital, another center and another agency, and
"outsider" hasn't signed in.
"""

from dataclasses import dataclass, field

from django.urls import reverse

from dispatch.incidents.models import CadCode, Incident
from dispatch.mci import services as casualties
from dispatch.patching.models import Team
from dispatch.patching.services.trips import record_decision
from dispatch.sop.services import complaints, procedures
from dispatch.units.models import RosterRequest
from divert.models import Area, Display, DivertType, Feed, Measure, Need
from divert.services import bulletins
from portal.accounts.models import Shift, Token, User
from portal.alerts.models import Channel, Subscription
from portal.alerts.services import send_test
from portal.people import invitations
from portal.people.models import Identity, JoinLink
from portal.region.models import Agency, Capability, Center, County, Division, Region
from portal.tables.models import Import
from tests.dispatch.helpers import cad, request, send, unit
from tests.divert.helpers import declare
from tests.helpers import LGH, example_provider, hospital, member, person

GET = ["get"]
POST = ["post"]
BOTH = ["get", "post"]

NOBODY = set()
ADMIN = {"admin"}
# The people of Lancaster General Hospital, of Lancaster's center and of Medic 6-1's agency.
HOSPITAL = {"user", "manager", "admin"}
HOSPITAL_MANAGERS = {"manager", "admin"}
CENTER = {"dispatcher", "supervisor", "admin"}
SUPERVISORS = {"supervisor", "admin"}
AGENCY = {"crew", "officer", "admin"}
OFFICERS = {"officer", "admin"}
EMS = CENTER | AGENCY
EMS_MANAGERS = SUPERVISORS | OFFICERS
# Add this where a page is for anyone in such a job, wherever they work.
RIVAL = {"rival"}
MANAGERS = HOSPITAL_MANAGERS | EMS_MANAGERS | RIVAL
SIGNED_IN = HOSPITAL | EMS | RIVAL
EVERYONE = SIGNED_IN | {"outsider"}
ROLES = EVERYONE


@dataclass
class Route:
    methods: list[str]
    roles: set[str]
    # The URL's arguments. A name from `examples()` stands for that record's key.
    args: list[str] = field(default_factory=list)
    query: str = ""
    # Who may post, where that isn't everyone who may read.
    posters: set[str] | None = None

    def admits(self, role, method):
        if method not in self.methods:
            return False
        if method == "post" and self.posters is not None:
            return role in self.posters
        return role in self.roles


TABLE = {
    # Public pages and signing in
    "board": Route(GET, EVERYONE),
    "wall": Route(GET, EVERYONE),
    "live": Route(GET, EVERYONE),
    # It takes its own token, and nobody's sign-in.
    "metrics": Route(GET, NOBODY),
    "healthz": Route(BOTH, EVERYONE),
    "sign-in": Route(BOTH, EVERYONE),
    "sign-out": Route(POST, EVERYONE),
    "still-here": Route(BOTH, EVERYONE),
    "api-schema": Route(BOTH, EVERYONE),
    "api-docs": Route(BOTH, EVERYONE),
    "api-board": Route(GET, EVERYONE),
    "api-stream": Route(GET, EVERYONE),
    "first-admin": Route(BOTH, NOBODY, ["a-guess"]),
    # Accounts and people
    "home": Route(BOTH, SIGNED_IN),
    "account": Route(BOTH, SIGNED_IN),
    "password": Route(BOTH, SIGNED_IN),
    "revoke-token": Route(POST, HOSPITAL, ["token"]),
    "manage": Route(BOTH, MANAGERS),
    "people": Route(BOTH, MANAGERS),
    "person-add": Route(BOTH, MANAGERS),
    "person": Route(BOTH, HOSPITAL_MANAGERS, ["user"]),
    "end-shift": Route(POST, OFFICERS, ["shift"]),
    "person-edit": Route(BOTH, HOSPITAL_MANAGERS, ["user"]),
    "person-password": Route(BOTH, HOSPITAL_MANAGERS, ["user"]),
    "person-delete": Route(BOTH, HOSPITAL_MANAGERS, ["user"]),
    "import-people": Route(BOTH, MANAGERS),
    "invite": Route(BOTH, MANAGERS),
    "invitations": Route(GET, MANAGERS),
    "invitation-slips": Route(GET, MANAGERS),
    "renew-invitations": Route(POST, MANAGERS),
    "mail-invitations": Route(POST, MANAGERS),
    "invitation": Route(BOTH, EVERYONE, ["invitation", "invitation-token"]),
    "joining": Route(BOTH, MANAGERS),
    "answer-joining": Route(POST, MANAGERS),
    "join-link": Route(BOTH, HOSPITAL_MANAGERS, ["join-link"]),
    "join": Route(BOTH, EVERYONE, ["posted-token"]),
    "provider-start": Route(GET, EVERYONE, ["example-health"]),
    # With nothing to come back from, an outsider is sent to sign in.
    "provider-return": Route(GET, SIGNED_IN),
    "provider-link": Route(BOTH, SIGNED_IN, ["example-health"]),
    "provider-unlink": Route(POST, HOSPITAL, ["identity"]),
    "providers": Route(BOTH, ADMIN),
    "providers-add": Route(BOTH, ADMIN),
    "providers-edit": Route(BOTH, ADMIN, ["provider"]),
    "providers-delete": Route(BOTH, ADMIN, ["provider"]),
    # The region's lists
    "checklist": Route(BOTH, ADMIN),
    "region": Route(BOTH, ADMIN),
    "imports": Route(BOTH, MANAGERS),
    "import": Route(BOTH, HOSPITAL_MANAGERS, ["import"]),
    "undo-import": Route(GET, HOSPITAL_MANAGERS, ["import"]),
    "import-hospitals": Route(BOTH, ADMIN),
    "admin:index": Route(GET, ADMIN),
    "admin:divert_divertevent_changelist": Route(GET, ADMIN),
    "hospitals": Route(BOTH, ADMIN),
    "hospitals-add": Route(BOTH, ADMIN),
    "hospitals-edit": Route(BOTH, ADMIN, ["hospital"]),
    "hospitals-delete": Route(BOTH, ADMIN, ["hospital"]),
    "divisions": Route(BOTH, ADMIN),
    "divisions-add": Route(BOTH, ADMIN),
    "divisions-edit": Route(BOTH, ADMIN, ["division"]),
    "divisions-delete": Route(BOTH, ADMIN, ["division"]),
    "counties": Route(BOTH, ADMIN),
    "counties-add": Route(BOTH, ADMIN),
    "counties-edit": Route(BOTH, ADMIN, ["county"]),
    "counties-delete": Route(BOTH, ADMIN, ["county"]),
    "centers": Route(BOTH, SUPERVISORS | RIVAL),
    "centers-add": Route(BOTH, ADMIN),
    "centers-edit": Route(BOTH, SUPERVISORS, ["center"]),
    "centers-delete": Route(BOTH, ADMIN, ["center"]),
    "agencies": Route(BOTH, OFFICERS | RIVAL),
    "agencies-add": Route(BOTH, ADMIN),
    "agencies-edit": Route(BOTH, OFFICERS, ["agency"]),
    "agencies-delete": Route(BOTH, ADMIN, ["agency"]),
    "center-setups": Route(BOTH, SUPERVISORS | RIVAL),
    "center-setups-add": Route(BOTH, NOBODY),
    "center-setups-edit": Route(BOTH, SUPERVISORS, ["center"]),
    "center-setups-delete": Route(BOTH, NOBODY, ["center"]),
    # ED load, bulletins and the review
    "load": Route(GET, SIGNED_IN),
    "roll-call": Route(BOTH, CENTER | RIVAL),
    "confirm-numbers": Route(POST, HOSPITAL, [LGH]),
    "load-settings": Route(BOTH, ADMIN),
    "measures": Route(BOTH, ADMIN),
    "measures-add": Route(BOTH, ADMIN),
    "measures-edit": Route(BOTH, ADMIN, ["measure"]),
    "measures-delete": Route(BOTH, ADMIN, ["measure"]),
    "feeds": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "feeds-add": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "feeds-edit": Route(BOTH, HOSPITAL_MANAGERS, ["feed"]),
    "feeds-delete": Route(BOTH, HOSPITAL_MANAGERS, ["feed"]),
    "api-measures": Route(BOTH, SIGNED_IN, [LGH], posters=HOSPITAL),
    "api-readings": Route(GET, HOSPITAL_MANAGERS, [LGH]),
    "bulletins": Route(BOTH, HOSPITAL | CENTER | RIVAL),
    "end-bulletin": Route(POST, CENTER, ["bulletin"]),
    "acknowledge-bulletin": Route(POST, HOSPITAL - ADMIN, ["bulletin"]),
    "review": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "load-report": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    # Units, stations and radio channels
    "radio-channels": Route(BOTH, SUPERVISORS | RIVAL),
    "channel-plans": Route(BOTH, SUPERVISORS | RIVAL),
    "radio-channels-add": Route(BOTH, SUPERVISORS | RIVAL),
    "radio-channels-edit": Route(BOTH, SUPERVISORS, ["radio"]),
    "radio-channels-delete": Route(BOTH, SUPERVISORS, ["radio"]),
    "units": Route(BOTH, EMS_MANAGERS | RIVAL),
    "units-add": Route(BOTH, EMS_MANAGERS | RIVAL),
    "units-edit": Route(BOTH, EMS_MANAGERS, ["unit"]),
    "units-delete": Route(BOTH, EMS_MANAGERS, ["unit"]),
    "stations": Route(BOTH, EMS_MANAGERS | RIVAL),
    "stations-add": Route(BOTH, EMS_MANAGERS | RIVAL),
    "stations-edit": Route(BOTH, EMS_MANAGERS, ["station"]),
    "stations-delete": Route(BOTH, EMS_MANAGERS, ["station"]),
    "roster-requests": Route(BOTH, EMS_MANAGERS | RIVAL),
    "answer-roster-request": Route(POST, EMS_MANAGERS, ["roster-request"]),
    "import-units": Route(BOTH, EMS_MANAGERS | RIVAL),
    "unit-service": Route(BOTH, EMS, ["unit"]),
    "api-unit-service": Route(POST, EMS, ["unit"]),
    # Patches and trips
    "destination": Route(BOTH, EVERYONE),
    "manifest": Route(BOTH, EVERYONE),
    "worker": Route(BOTH, EVERYONE),
    "offline-worker": Route(BOTH, EVERYONE),
    "api-destinations": Route(GET, EVERYONE),
    "api-units": Route(GET, SIGNED_IN),
    "api-trips": Route(GET, SIGNED_IN),
    "api-decisions": Route(BOTH, SIGNED_IN),
    "api-patches": Route(BOTH, SIGNED_IN, posters=EMS | RIVAL),
    "request-patch": Route(BOTH, EMS | RIVAL),
    "record-decision": Route(BOTH, EMS | RIVAL),
    "decision": Route(BOTH, EMS, ["decision"]),
    "patch": Route(POST, CENTER, ["patch"]),
    "api-patch": Route(POST, CENTER, ["patch", "assign"]),
    "trip": Route(POST, HOSPITAL | EMS, ["trip"]),
    "api-trip": Route(POST, HOSPITAL, ["trip", "acknowledge"]),
    "redirect": Route(BOTH, EMS, ["trip"]),
    "api-redirect": Route(POST, HOSPITAL | EMS, ["trip"]),
    "trip-message": Route(POST, (HOSPITAL | EMS) - ADMIN, ["trip"]),
    "api-trip-messages": Route(BOTH, (HOSPITAL | EMS) - ADMIN, ["trip"]),
    "teams": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "teams-add": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "teams-edit": Route(BOTH, HOSPITAL_MANAGERS, ["team"]),
    "teams-delete": Route(BOTH, HOSPITAL_MANAGERS, ["team"]),
    "time-critical-report": Route(BOTH, MANAGERS),
    "api-time-critical-report": Route(GET, MANAGERS),
    "choose-inbound": Route(BOTH, HOSPITAL | RIVAL),
    "inbound": Route(BOTH, HOSPITAL, [LGH]),
    # The console, procedures, the logbook and complaints
    "choose-console": Route(BOTH, CENTER | RIVAL),
    "console": Route(BOTH, CENTER, ["lancaster"]),
    "command": Route(POST, CENTER, ["lancaster"]),
    "preview-command": Route(POST, CENTER, ["lancaster"]),
    "console-help": Route(BOTH, CENTER, ["lancaster"]),
    "all-call": Route(POST, CENTER, ["lancaster"]),
    "log-handover": Route(POST, CENTER, ["lancaster"]),
    "incident-pane": Route(BOTH, CENTER, ["incident"]),
    "new-incident": Route(BOTH, CENTER, ["lancaster"]),
    "sop": Route(BOTH, CENTER, ["lancaster"]),
    "procedures": Route(BOTH, CENTER, ["lancaster"]),
    "logbook": Route(BOTH, CENTER, ["lancaster"]),
    "condition": Route(POST, CENTER, ["lancaster"]),
    "handover": Route(BOTH, CENTER, ["lancaster"]),
    "declare-mci": Route(BOTH, CENTER, ["lancaster"]),
    "api-condition": Route(POST, CENTER, ["lancaster"]),
    "api-announce": Route(POST, CENTER, ["lancaster"]),
    "api-handover": Route(GET, CENTER, ["lancaster"]),
    "procedure": Route(BOTH, CENTER, ["run"]),
    "api-close-procedure": Route(POST, CENTER, ["run"]),
    "api-step": Route(POST, CENTER, ["run"]),
    "drill": Route(BOTH, SUPERVISORS, ["procedure", "run"]),
    "api-drill": Route(POST, SUPERVISORS, ["procedure", "run"]),
    "api-procedures": Route(BOTH, SIGNED_IN, posters=CENTER),
    "api-logbook": Route(BOTH, SIGNED_IN, posters=CENTER),
    "api-mci": Route(BOTH, SIGNED_IN, posters=CENTER),
    "complaints": Route(BOTH, EMS_MANAGERS | RIVAL),
    "file-complaint": Route(BOTH, EMS_MANAGERS | RIVAL),
    "api-complaints": Route(BOTH, SIGNED_IN),
    "api-polls": Route(GET, SIGNED_IN),
    "complaint": Route(BOTH, EMS_MANAGERS, ["complaint"]),
    "api-advance": Route(POST, EMS_MANAGERS, ["complaint"]),
    # Mass casualties
    "mci": Route(BOTH, CENTER, ["mci"]),
    "api-mci-close": Route(POST, CENTER, ["mci"]),
    "api-mci-count": Route(POST, CENTER, ["mci"]),
    "api-mci-resources": Route(POST, CENTER, ["mci"]),
    "api-mci-polls": Route(POST, CENTER, ["mci"]),
    "api-mci-patients": Route(POST, CENTER, ["mci"]),
    "api-mci-reassign": Route(POST, CENTER, ["mci"]),
    "reassign": Route(BOTH, CENTER, ["casualty"]),
    "answer-poll": Route(BOTH, HOSPITAL | CENTER, ["poll"]),
    "api-answer-poll": Route(POST, HOSPITAL | CENTER, ["poll"]),
    # Incidents
    "play-shift": Route(POST, NOBODY, ["lancaster"]),
    "incidents": Route(BOTH, EMS | RIVAL),
    "incident": Route(BOTH, EMS, ["incident"]),
    "unit-status": Route(POST, EMS, ["incident"]),
    "api-incident": Route(GET, EMS, ["incident"]),
    "api-nemsis": Route(GET, EMS, ["incident"]),
    "clarify-status": Route(BOTH, EMS, ["incident"], query="?unit=Medic 6-1&event=responding"),
    "teach-code": Route(BOTH, SUPERVISORS, ["incident"], query="?kind=hospital&code=H12"),
    "cad-codes": Route(BOTH, SUPERVISORS | RIVAL),
    "cad-codes-add": Route(BOTH, SUPERVISORS | RIVAL),
    "cad-codes-edit": Route(BOTH, SUPERVISORS, ["code"]),
    "cad-codes-delete": Route(BOTH, SUPERVISORS, ["code"]),
    "unit-times": Route(BOTH, EMS, ["incident"], query="?unit=Medic 6-1"),
    "act-on-incident": Route(POST, CENTER, ["incident"]),
    "edit-incident": Route(BOTH, CENTER, ["incident"]),
    "cancel-incident": Route(BOTH, CENTER, ["incident"]),
    "close-incident": Route(BOTH, CENTER, ["incident"]),
    "correct-incident": Route(BOTH, CENTER, ["incident"], query="?entry=first"),
    "answer": Route(POST, CENTER, ["prompt"]),
    "api-answer": Route(POST, CENTER, ["prompt"]),
    "api-events": Route(POST, CENTER),
    "api-have": Route(GET, EVERYONE),
    "api-incidents": Route(GET, SIGNED_IN),
    "api-prompts": Route(GET, SIGNED_IN),
    "times-report": Route(BOTH, EMS_MANAGERS | RIVAL),
    "compliance-report": Route(BOTH, EMS_MANAGERS | RIVAL),
    "api-times-report": Route(GET, EMS_MANAGERS | RIVAL),
    "api-compliance-report": Route(GET, EMS_MANAGERS | RIVAL),
    "import-incidents": Route(BOTH, SUPERVISORS | RIVAL),
    "import-run-cards": Route(BOTH, SUPERVISORS | RIVAL),
    "run-cards": Route(BOTH, SUPERVISORS | RIVAL),
    "run-cards-add": Route(BOTH, SUPERVISORS | RIVAL),
    "run-cards-edit": Route(BOTH, SUPERVISORS, ["card"]),
    "run-cards-delete": Route(BOTH, SUPERVISORS, ["card"]),
    # Crews' pages and reports on trips
    "choose-unit": Route(BOTH, AGENCY | RIVAL, query="?change"),
    "crew": Route(BOTH, AGENCY, ["unit"]),
    "blank-redirect": Route(GET, EMS | RIVAL),
    "presses": Route(POST, AGENCY | RIVAL),
    "offload-report": Route(BOTH, MANAGERS),
    "patch-report": Route(BOTH, MANAGERS),
    "api-offload-report": Route(GET, MANAGERS),
    "api-patch-report": Route(GET, MANAGERS),
    # Diverts. Lancaster's center is the backup, so it may act for a hospital.
    "divert-types": Route(BOTH, ADMIN),
    "divert-types-add": Route(BOTH, ADMIN),
    "divert-types-edit": Route(BOTH, ADMIN, ["type"]),
    "divert-types-delete": Route(BOTH, ADMIN, ["type"]),
    "areas": Route(BOTH, ADMIN),
    "areas-add": Route(BOTH, ADMIN),
    "areas-edit": Route(BOTH, ADMIN, ["area"]),
    "areas-delete": Route(BOTH, ADMIN, ["area"]),
    "choose-hospital": Route(BOTH, HOSPITAL | CENTER | RIVAL),
    "status": Route(BOTH, HOSPITAL | CENTER, [LGH]),
    "renew": Route(POST, HOSPITAL | CENTER, [LGH]),
    "end": Route(POST, HOSPITAL | CENTER, [LGH]),
    "api-declare": Route(POST, HOSPITAL | CENTER, [LGH]),
    "api-renew": Route(POST, HOSPITAL | CENTER, [LGH, "ed"]),
    "api-end": Route(POST, HOSPITAL | CENTER, [LGH, "ed"]),
    "api-post-capacity": Route(POST, HOSPITAL, [LGH]),
    "api-capacities": Route(GET, SIGNED_IN),
    # Policy. No center of the example is an authority.
    "capabilities": Route(BOTH, ADMIN),
    "capabilities-add": Route(BOTH, ADMIN),
    "capabilities-edit": Route(BOTH, ADMIN, ["capability"]),
    "capabilities-delete": Route(BOTH, ADMIN, ["capability"]),
    "capability-grid": Route(BOTH, ADMIN),
    "needs": Route(BOTH, ADMIN),
    "needs-add": Route(BOTH, ADMIN),
    "needs-edit": Route(BOTH, ADMIN, ["need"]),
    "needs-delete": Route(BOTH, ADMIN, ["need"]),
    "policy": Route(BOTH, ADMIN),
    "download-policy": Route(GET, ADMIN),
    "approve-request": Route(POST, ADMIN, [LGH]),
    "refuse-request": Route(POST, ADMIN, [LGH]),
    "withdraw-request": Route(POST, HOSPITAL | CENTER, [LGH]),
    "force-open": Route(BOTH, ADMIN, [LGH]),
    "release": Route(POST, ADMIN, [LGH]),
    "api-approve": Route(POST, ADMIN, [LGH, "ed"]),
    "api-refuse": Route(POST, ADMIN, [LGH, "ed"]),
    "api-withdraw": Route(POST, HOSPITAL | CENTER, [LGH, "ed"]),
    "api-force-open": Route(POST, ADMIN, [LGH]),
    "api-release": Route(POST, ADMIN, [LGH]),
    "api-divert-requests": Route(GET, SIGNED_IN),
    "authority-log": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "county-outlines": Route(GET, EVERYONE),
    # Reports on diverts
    "reports": Route(BOTH, MANAGERS),
    "divert-log": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "divert-summary": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "past-board": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "overloads": Route(BOTH, HOSPITAL_MANAGERS | RIVAL),
    "api-divert-report": Route(GET, HOSPITAL_MANAGERS | RIVAL),
    "divert-aggregate": Route(BOTH, ADMIN),
    "import-diverts": Route(BOTH, ADMIN),
    # Downtime, recovering an account, alerts and operations
    "downtime": Route(BOTH, EVERYONE),
    "forgotten": Route(BOTH, EVERYONE),
    "reset": Route(BOTH, EVERYONE, ["user", "a-guess"]),
    "sign-in-code": Route(BOTH, NOBODY),
    "display": Route(BOTH, EVERYONE, ["wall-token"]),
    "codes": Route(BOTH, SIGNED_IN),
    "email": Route(BOTH, SIGNED_IN),
    "outbox": Route(BOTH, SIGNED_IN),
    "notifications": Route(BOTH, SIGNED_IN),
    "push-key": Route(BOTH, SIGNED_IN),
    "device-on": Route(POST, SIGNED_IN),
    "device-off": Route(POST, SIGNED_IN),
    "test-device": Route(POST, SIGNED_IN),
    "test-email": Route(POST, SIGNED_IN),
    "health": Route(BOTH, ADMIN),
    "audit": Route(BOTH, ADMIN),
    "retry-all": Route(POST, ADMIN),
    "person-codes": Route(BOTH, ADMIN, ["user"]),
    "retry": Route(POST, ADMIN, ["message"]),
    "subscriptions": Route(BOTH, SIGNED_IN),
    "subscriptions-add": Route(BOTH, SIGNED_IN),
    "subscriptions-edit": Route(BOTH, HOSPITAL_MANAGERS, ["subscription"]),
    "subscriptions-delete": Route(BOTH, HOSPITAL_MANAGERS, ["subscription"]),
    "channels": Route(BOTH, SIGNED_IN),
    "channels-add": Route(BOTH, SIGNED_IN),
    "channels-edit": Route(BOTH, {"user", "admin"}, ["channel"]),
    "channels-delete": Route(BOTH, {"user", "admin"}, ["channel"]),
    "test-channel": Route(POST, {"user", "admin"}, ["channel"]),
    "displays": Route(BOTH, SUPERVISORS | RIVAL),
    "displays-add": Route(BOTH, SUPERVISORS | RIVAL),
    "displays-edit": Route(BOTH, SUPERVISORS, ["display"]),
    "displays-delete": Route(BOTH, SUPERVISORS, ["display"]),
    # Corrections and overloads
    "paper-log": Route(BOTH, HOSPITAL_MANAGERS, [LGH]),
    "void": Route(BOTH, HOSPITAL_MANAGERS, ["divert"]),
    "take-turn": Route(POST, CENTER | RIVAL, ["area"]),
    "declare-overload": Route(BOTH, ADMIN, ["area"]),
    "lift-overload": Route(BOTH, ADMIN, ["area"]),
    "policy-trial": Route(BOTH, ADMIN, ["area"]),
}


# Good requests, for routes that check the body before the caller.
ASSIGNMENT = {"tag": "A1", "triage": "minor", "unit": "Medic 6-1", "hospital": LGH}
BODIES = {
    "api-declare": {"type": "ed", "phoned_in_by": "Charge nurse"},
    "api-patches": {"unit": "Medic 6-1", "hospital": LGH, "kind": "command", "patient_class": 1, "complaint": "Fall"},
    "api-events": {"id": "e", "center": "lancaster", "incident": "7", "at": "2026-01-01T00:00Z", "event": "received"},
    "api-trip-messages": {"text": "Call us back"},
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
    for name, route in TABLE.items():
        path = reverse(name, args=[known.get(arg, arg) for arg in route.args])
        yield name, path + route.query, route.roles


def examples():
    other_agency = Agency.objects.create(name="Other EMS", slug="other-ems")
    member("rival", hospital("york-hospital"), Center.objects.get(slug="york"), other_agency, manager=True)
    send(cad(-7, "dispatched", "Medic 6-1", id="first"), cad(-8, "received", type="C1", address="1 Example Street"))
    patch = request()
    where = {"hospital": hospital(), "destination": hospital()}
    acting = {"actor": person("supervisor"), "center": patch.center}
    mci = casualties.declare(**acting, location="the mill", patient_count=12)
    casualties.assign(
        actor=person("dispatcher"), mci=mci, tag="A1", triage="minor", unit="Medic 6-1", hospital=hospital()
    )
    invitation = invitations.invite(
        actor=person("manager"), person=User(username="invited", full_name="Test invited"), roles={hospital(): False}
    )
    provider = example_provider()
    Region.objects.update(shows_load=True, has_bulletins=True)
    records = {
        "measure": Measure.objects.first(),
        "feed": Feed.objects.create(hospital=hospital(), name="Beds", digest="0"),
        "bulletin": bulletins.post(
            actor=person("dispatcher"), sender=patch.center, text="Road closed", places=[hospital()], minutes=60
        ),
        "invitation": invitation,
        "join-link": JoinLink.objects.create(
            hospital=hospital(), token="posted-token", expires_at=invitation.expires_at
        ),
        "provider": provider,
        "identity": Identity.objects.create(user=person("user"), provider=provider, subject="1"),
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
        "import": Import.objects.create(title="Import people", actor=person("manager")),
        "division": Division.objects.first(),
        "county": County.objects.first(),
        "center": Center.objects.get(slug="lancaster"),
        "agency": Agency.objects.get(slug="lancaster-example-ems"),
        "type": DivertType.objects.first(),
        "shift": Shift.objects.create(
            user=person("crew"), label="Medic 6-1", started_at=mci.opened_at, ends_at=mci.opened_at
        ),
        "team": Team.objects.create(
            name="Cath lab",
            hospital=hospital(),
            need=Need.objects.first(),
            channel=Channel.objects.create(hospital=hospital(), name="Pagers", address="cath@example.org"),
        ),
        "need": Need.objects.first(),
        "capability": Capability.objects.first(),
        "area": Area.objects.first(),
        "display": Display.objects.create(
            center=Center.objects.get(slug="lancaster"), name="North", token="wall-token"
        ),
        "subscription": Subscription.objects.create(hospital=hospital(), name="Everything"),
        "channel": Channel.objects.create(user=person("user"), name="Pager", address="pager@example.org"),
        "message": send_test(person("admin")),
        "divert": declare("total"),
    }
    return {name: record.pk for name, record in records.items()} | {"invitation-token": invitations.token(invitation)}
