"""What is pushed reaches only those who could fetch it."""

import math

import pytest
from django.test import Client

from dispatch.console.parts.inbound import INBOUND
from dispatch.units.models import Unit
from divert.services import capacity
from portal.accounts.services import change_person, delete_person, set_password
from portal.lists.services import save_record
from portal.live import events
from portal.region.models import Agency, Region
from portal.screens.parts import PUSHED
from tests.dispatch.helpers import EPHRATA, act, cad, center, request, send, unit
from tests.divert.helpers import declare
from tests.helpers import LGH, hospital, member, person, staff
from tests.screens import Screen, parsed, signed_in

pytestmark = pytest.mark.usefixtures("region")

COMPLAINT = "Swallowed a battery"
# Each part with a subject, and the page that has it.
PARTS = {
    "console": lambda: (center().pk, "/console/lancaster/"),
    "crew": lambda: (unit().pk, f"/crew/{unit().pk}/"),
    "inbound": lambda: (hospital().pk, f"/inbound/{LGH}/"),
}
FOR_ANYONE_SIGNED_IN = {"banners", "turns", "statuses", "notes", "load", "verdicts", "choices"}
PEOPLE = {
    "administrator": lambda: person("admin"),
    "nurse": lambda: person("user"),
    "hospital manager": lambda: person("manager"),
    "dispatcher": lambda: person("dispatcher"),
    "supervisor": lambda: person("supervisor"),
    "crew": lambda: person("crew"),
    "officer": lambda: member("an-officer", unit().agency, manager=True),
    "another hospital's nurse": lambda: staff(hospital(EPHRATA)),
    "another center's dispatcher": lambda: staff(center("york")),
    "another agency's crew": lambda: staff(unit("Medic 46").agency),
    "dispatcher who is also another agency's crew": lambda: member("both", center(), unit("Medic 46").agency),
}
MAY_OPEN = {
    "console": {"administrator", "dispatcher", "supervisor", "dispatcher who is also another agency's crew"},
    "crew": {"administrator", "crew", "officer", "dispatcher who is also another agency's crew"},
    "inbound": {"administrator", "nurse", "hospital manager"},
}


def asking_for(room, user, key):
    """A screen on the board, whose stream asks for something else."""
    screen = Screen(room, user, "/")
    screen.connect([key])
    room.settle()
    return screen


def test_everything_that_is_pushed_is_listed_here():
    assert {each.name for each in PUSHED} == {*PARTS, "notices", *FOR_ANYONE_SIGNED_IN}


@pytest.mark.parametrize("name", PARTS)
def test_a_part_and_its_patient_reach_just_those_whose_page_would_show_them(room, name):
    pk, path = PARTS[name]()
    people = {role: make() for role, make in PEOPLE.items()}
    screens = {role: asking_for(room, user, f"{name}/{pk}") for role, user in people.items()}
    request(complaint=COMPLAINT)
    room.settle()
    pages = {role: screen.browser.get(path) for role, screen in screens.items()}

    assert {role for role, page in pages.items() if page.status_code == 200} == MAY_OPEN[name]
    assert {role for role, screen in screens.items() if not screen.hello["refused"]} == MAY_OPEN[name]
    assert {role for role, screen in screens.items() if "part" in dict(screen.heard)} == MAY_OPEN[name]
    told = {role for role, screen in screens.items() if COMPLAINT in str(screen.heard)}
    assert told == {role for role, page in pages.items() if COMPLAINT in page.text}
    assert told == MAY_OPEN[name] - {"administrator"}


def test_a_consoles_notices_reach_just_those_who_may_open_it_with_no_name_or_token(room):
    screens = {role: asking_for(room, make(), f"notices/{center().pk}") for role, make in PEOPLE.items()}
    send(cad(0, "dispatched", "Medic 6-1"))
    declare()
    room.settle()
    assert {role for role, screen in screens.items() if "Tell the units" in str(screen.heard)} == MAY_OPEN["console"]
    html = dict(screens["dispatcher"].heard)["part"]["html"]
    assert person("dispatcher").full_name not in html
    assert html.count('name="csrfmiddlewaretoken"') == html.count('name="csrfmiddlewaretoken" value="none"') == 1


@pytest.mark.parametrize("name", sorted(FOR_ANYONE_SIGNED_IN))
def test_what_is_for_anyone_signed_in_has_no_patient(room, name):
    key = "verdicts/general.0.patch" if name == "verdicts" else f"{name}/"
    screen = asking_for(room, person("admin"), key)
    request(complaint=COMPLAINT)
    declare(reason="A private reason")
    room.settle()
    assert {"part", "rows"} & set(dict(screen.heard))
    assert COMPLAINT not in str(screen.heard)
    assert "A private reason" not in str(screen.heard)


@pytest.mark.parametrize("name", sorted([*PARTS, *FOR_ANYONE_SIGNED_IN]))
def test_the_public_is_drawn_nothing(name):
    subject = PARTS[name]()[0] if name in PARTS else ""
    reply = Client().get("/live/", {"draw": f"{name}/{subject}", "follow": center().key, "since": 0})
    assert events.TO_DRAW not in reply
    assert reply[events.AUDIENCES] == events.SCREENS


def test_a_stream_follows_only_its_persons_own_topics():
    asked = f"{center().key} {hospital().key} {hospital(EPHRATA).key} person/1 region"
    reply = signed_in(person("user")).get("/live/", {"follow": asked, "since": 0})
    assert set(reply[events.AUDIENCES].split()) == {f"person/{person('user').pk}", hospital().key, "region"}


@pytest.mark.parametrize("key", ["crew/", "crew/x", "crew/0", "crew/" + "9" * 30, "banners/1", "nothing/1", "é/\0"])
def test_a_key_that_names_nothing_is_drawn_nothing(room, key):
    assert [name for name, _ in asking_for(room, person("admin"), key).heard] == ["current"]


@pytest.mark.parametrize("name", PARTS)
def test_a_part_carries_no_name_and_no_form_token(room, name):
    pk, _ = PARTS[name]()
    viewer = {"console": "dispatcher", "crew": "crew", "inbound": "user"}[name]
    screen = asking_for(room, person(viewer), f"{name}/{pk}")
    act(request(), "assign")
    room.settle()
    html = dict(screen.heard)["part"]["html"]
    assert [each for each in ("dispatcher", "crew", "user") if person(each).full_name in html] == []
    assert html.count('name="csrfmiddlewaretoken"') == html.count('name="csrfmiddlewaretoken" value="none"') > 0


def move_to_ephrata(nurse):
    change_person(actor=person("admin"), person=nurse, full_name="Moved", email="", roles={hospital(EPHRATA): False})


ENDINGS = {
    "deleted": lambda screen: delete_person(actor=person("admin"), person=person("user")),
    "moved": lambda screen: move_to_ephrata(person("user")),
    "new password": lambda screen: set_password(actor=person("admin"), person=person("user"), password="x7-quite-new"),
    "signed out": lambda screen: screen.browser.post("/sign-out/"),
}


@pytest.mark.parametrize("ending", ENDINGS)
def test_nothing_is_pushed_after_access_ends(room, ending):
    screen = room.open(person("user"), f"/inbound/{LGH}/")
    colleague = room.open(person("manager"), f"/inbound/{LGH}/")
    ENDINGS[ending](screen)
    request(complaint=COMPLAINT)
    room.settle()
    screen.connect()
    room.settle()
    assert COMPLAINT in colleague.text
    assert COMPLAINT not in str(screen.heard)


def test_a_drawing_made_just_after_access_ended_is_not_sent(room):
    screen = room.open(person("user"), f"/inbound/{LGH}/")
    declare()
    room.watcher.look()
    delete_person(actor=person("admin"), person=person("user"))
    request(complaint=COMPLAINT)
    for audience in room.painter.parts.values():
        audience.rested_at = 0 if audience.part is INBOUND else math.inf
    room.painter.take_turn(room.watcher.changed, room.watcher.version, [])
    assert COMPLAINT in str(room.painter.unsent)
    for audience in room.painter.parts.values():
        audience.rested_at = 0
    room.settle()
    assert COMPLAINT not in str(screen.heard)


def test_a_unit_given_to_another_agency_leaves_its_old_crews_screens(room):
    screen = room.open(person("crew"), f"/crew/{unit().pk}/")
    moved = unit()
    moved.agency = Agency.objects.create(name="Other", slug="other")
    save_record(actor=person("admin"), record=moved)
    request(complaint=COMPLAINT)
    room.settle()
    assert Unit.objects.get(pk=moved.pk).agency.slug == "other"
    assert not screen.is_connected
    assert COMPLAINT not in str(screen.heard)


def test_an_administrator_who_must_now_set_up_codes_is_pushed_no_more(room):
    screen = room.open(person("admin"), "/console/lancaster/")
    region = Region.current()
    region.admins_need_codes = True
    save_record(actor=None, record=region)
    room.settle()
    assert not screen.is_connected
    screen.connect()
    assert screen.hello["refused"] == [f"notices/{center().pk}", f"console/{center().pk}"]


def test_what_one_audience_kept_is_not_drawn_for_another(room):
    room.open(person("dispatcher"), "/console/lancaster/")
    request(complaint=COMPLAINT)
    room.settle()
    administrator = asking_for(room, person("admin"), f"console/{center().pk}")
    assert "Medic 6-1" in dict(administrator.heard)["part"]["html"]
    assert COMPLAINT not in str(administrator.heard)


def test_a_receipt_from_other_roles_does_not_keep_their_drawing_on_screen(room):
    dispatcher = person("dispatcher")
    request(complaint=COMPLAINT)
    screen = room.open(dispatcher, "/console/lancaster/")
    change_person(actor=person("admin"), person=dispatcher, full_name="Promoted", email="", roles={}, is_admin=True)
    room.settle()
    screen.connect()
    room.settle()
    assert COMPLAINT not in screen.text


def test_the_boards_notes_are_not_in_the_public_stream(room):
    room.settle()
    capacity.post(actor=person("user"), hospital=hospital(), notice="Cath lab down")
    declare()
    [(_, change)] = parsed(room.watcher.look()[events.SCREENS])
    assert "ED divert" in change["html"]
    assert "Cath lab" not in str(change)
