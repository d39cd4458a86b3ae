"""Who may open each URL. "rival" manages another hospital, another center and another agency."""

from dispatch.patching.services.trips import record_decision
from divert.models import Area, Display, DivertType
from portal.accounts.models import Token
from portal.alerts.models import Channel, Subscription
from portal.alerts.services import send_test
from portal.region.models import Agency, Center, County, Division
from tests.dispatch.helpers import request, unit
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
    "console": [CENTER, "lancaster"],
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


def examples():
    other_agency = Agency.objects.create(name="Other EMS", slug="other-ems")
    member("rival", hospital("york-hospital"), Center.objects.get(slug="york"), other_agency, manager=True)
    patch = request()
    where = {"hospital": hospital(), "destination": hospital()}
    records = {
        "unit": unit(),
        "station": unit().station,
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
