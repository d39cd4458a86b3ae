import re
from datetime import timedelta

import pytest
from django.core.management import CommandError
from django.test import Client

from portal.accounts import services
from portal.accounts.models import Invitation, Membership, User
from portal.alerts.models import Message
from portal.clock.sweep import sweep
from portal.core.errors import Conflict, Refused
from portal.people import invitations, joining, pasted
from portal.region.models import Hospital
from tests.divert.helpers import declare
from tests.helpers import LGH, command, hospital, member, person, together
from tests.pages import Forms, seen, seen_in

pytestmark = pytest.mark.usefixtures("region")
HEADER = "name,email,place,role\n"
NURSE = f"Test Nurse,nurse@example.org,{LGH},user\n"
CHOSEN = {"full_name": "Test Nurse", "password": "a long test phrase", "confirmation": "a long test phrase"}


@pytest.fixture
def load(table):
    return lambda rows, *flags: command("import_people", table(HEADER + rows), *flags)


@pytest.fixture
def upload(web, table):
    """Imports rows on the page, and gives the last reply."""

    def as_someone(name, rows):
        client = web(name)
        with table(HEADER + rows).open() as file:
            reply = client.post("/manage/import/people/", {"file": file})
        return client.post("/manage/import/people/", {"upload": reply.context["upload"].pk, "confirm": 1})

    return as_someone


def link(name="nurse@example.org"):
    return invitations.path(person(name).invitation)


def test_an_invitation_is_mailed_and_signs_its_person_in(load, mailoutbox):
    assert "1 invitation will go by e-mail" in load(NURSE)
    sweep()
    [mail] = mailoutbox
    assert mail.to == ["nurse@example.org"]
    reply = Client().post(re.search(r"/invitation/\S+", mail.body)[0], CHOSEN, follow=True)
    assert reply.request["PATH_INFO"] == f"/status/{LGH}/"
    assert person("nurse@example.org").check_password(CHOSEN["password"])


def test_opening_a_link_doesnt_use_it_up(load):
    load(NURSE)
    Client().get(link())
    assert Client().post(link(), CHOSEN).status_code == 302


def test_a_link_works_once(load):
    load(NURSE)
    Client().post(link(), CHOSEN)
    assert Client().get(link()).status_code == 404


@pytest.mark.django_db(transaction=True)
def test_of_two_who_accept_at_once_one_is_refused(load):
    load(NURSE)

    def accept():
        return invitations.accept(invitation=Invitation.objects.get(), full_name="N", password=CHOSEN["password"])

    assert sum(isinstance(each, Conflict) for each in together(accept, accept)) == 1


@pytest.mark.parametrize(("later", "status"), [(timedelta(days=14, seconds=-1), 200), (timedelta(days=14), 404)])
def test_a_link_lasts_two_weeks(clock, load, later, status):
    load(NURSE)
    clock.shift(later)
    assert Client().get(link()).status_code == status


def test_a_weak_password_is_refused_and_the_link_still_works(load):
    load(NURSE)
    assert "too common" in seen(Client().post(link(), CHOSEN | {"password": "password", "confirmation": "password"}))
    assert Client().get(link()).status_code == 200


def test_a_forgotten_password_link_isnt_a_way_round_the_invitation(load):
    load(NURSE)
    Client().post("/reset/", {"name": "nurse@example.org"})
    assert not Message.objects.filter(kind="password").exists()


def test_nobody_gets_a_places_alerts_before_accepting(load, clock):
    load(NURSE)
    declare(minutes=20)
    clock.shift(timedelta(minutes=10))
    sweep()
    assert list(Message.objects.filter(user=person("nurse@example.org")).values_list("kind", flat=True)) == [
        "invitation"
    ]


def test_invitations_dont_hold_up_other_mail(load):
    load(NURSE)
    assert Message.objects.get().lane == "mail/bulk"


def test_renewing_replaces_the_link_and_its_unsent_mail(load, web, mailoutbox):
    load(NURSE)
    old = link()
    web("manager").post("/people/invitations/renew/", {"person": person("nurse@example.org").pk})
    sweep()
    [mail] = mailoutbox
    assert link() in mail.body
    assert Client().get(old).status_code == 404


def test_all_that_have_lapsed_are_renewed_at_once(load, web, clock):
    load(NURSE)
    clock.shift(timedelta(days=15))
    load(NURSE.replace("urse", "urse2"))
    recent = link("nurse2@example.org")
    web("manager").post("/people/invitations/renew/")
    assert Client().get(link()).status_code == 200
    assert Client().get(recent).status_code == 200


def test_a_link_that_a_manager_has_seen_never_comes_to_open_more(upload):
    upload("manager", NURSE)
    seen_by_manager = link()
    nurse = person("nurse@example.org")
    details = {"full_name": nurse.full_name, "email": nurse.email}
    services.change_person(actor=person("admin"), person=nurse, roles={}, is_admin=True, **details)
    assert Client().get(seen_by_manager).status_code == 404
    assert Client().get(link()).status_code == 200


def test_a_link_stops_when_its_inviter_may_no_longer_give_it(upload):
    upload("manager", NURSE)
    Membership.objects.filter(user=person("manager")).update(is_manager=False)
    assert Client().get(link()).status_code == 404


def test_deleting_the_person_withdraws_the_link(load):
    load(NURSE)
    old = link()
    services.delete_person(actor=person("manager"), person=person("nurse@example.org"))
    assert Client().get(old).status_code == 404


def test_a_password_set_by_a_manager_ends_the_link(load):
    load(NURSE)
    services.set_password(actor=person("manager"), person=person("nurse@example.org"), password=CHOSEN["password"])
    assert Client().get(link()).status_code == 404


def test_with_no_mail_a_manager_prints_only_the_links_that_they_could_give(load, web, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    others = f"Test Boss,boss@example.org,{LGH},manager\nTest Other,other@example.org,York Hospital,user\n"
    assert "3 invitations can't be e-mailed" in load(NURSE + others)
    assert not Message.objects.exists()
    reply = web("manager").get("/people/invitations/print/")
    assert seen_in(reply, "//section[img[@alt='QR code of the link']]//code") == [f"http://testserver{link()}"]


def test_links_made_before_mail_was_set_up_are_mailed_once(load, web, settings):
    working = settings.EMAIL_BACKEND
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    load(NURSE)
    printed = link()
    settings.EMAIL_BACKEND = working
    for _ in range(2):
        web("manager").post("/people/invitations/mail/")
    assert Message.objects.get().path == printed


def test_mail_that_failed_is_shown_beside_its_invitation(load, web):
    load(NURSE)
    Message.objects.update(state="failed", error="No such mailbox.")
    assert "Not delivered. No such mailbox." in seen(web("manager").get("/people/invitations/"))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"A,a@example.org,{LGH},manager", "only an administrator can make"),
        ("A,a@example.org,,administrator", "only an administrator can make"),
        ("A,a@example.org,York Hospital,user", "isn't a place that you manage"),
    ],
)
def test_a_manager_cant_give_more_than_they_may(upload, row, cause):
    assert cause in seen(upload("manager", row))
    assert not User.objects.filter(email="a@example.org").exists()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"A,a@example,{LGH},user", "isn't one e-mail address"),
        ("A,a@example.org,Nowhere General,user", "there is no hospital, center or agency"),
        (f"A,a@example.org,{LGH},Nurse Manager", "write user or manager"),
        (f"A,a@example.org,{LGH},admin", "an administrator is the whole region's"),
        ("A,a@example.org,,user", "place is empty"),
        (f"Someone Else,NURSE@example.org,{LGH},user", "also in row 2, under another name"),
    ],
)
def test_a_bad_row_is_named_and_nobody_is_invited(load, row, cause):
    with pytest.raises(CommandError, match=f"Row 3: .*{cause}"):
        load(NURSE + row)
    assert not Invitation.objects.exists()


def test_a_role_says_which_kind_of_place_a_name_means(load):
    Hospital.objects.create(name="Lancaster", slug="lancaster")
    load("A,a@example.org,lancaster,Dispatcher")
    assert person("a@example.org").roles.startswith("Dispatcher, Lancaster")


def test_someone_with_two_places_gets_one_invitation(load):
    between = "".join(f"Test {number},t{number}@example.org,{LGH},\n" for number in range(30))
    assert "31 invited" in load(NURSE + between + "Test Nurse,nurse@example.org,York Hospital,manager")
    assert person("nurse@example.org").roles == "User, Lancaster General Hospital; Manager, York Hospital"
    assert Message.objects.filter(user=person("nurse@example.org")).count() == 1


def test_importing_again_invites_nobody_twice(load):
    rows = NURSE + f"Test Porter,,{LGH},\n"
    load(rows)
    assert "2 already here" in load(rows)
    assert Message.objects.count() == 1
    assert person("test.porter").invitation


def test_someone_who_is_already_here_can_be_made_a_manager_where_they_work(load):
    member("boss", hospital())
    assert "1 given another role" in load(f"B,boss@example.org,{LGH},manager")
    assert person("boss").roles == "Manager, Lancaster General Hospital"


def test_someone_who_is_already_here_loses_no_role(load):
    member("boss", hospital(), manager=True)
    assert "1 already here" in load(f"B,boss@example.org,{LGH},user")
    assert person("boss").roles == "Manager, Lancaster General Hospital"


@pytest.mark.parametrize("place", [LGH, "York Hospital"])
def test_taking_a_colleagues_address_gains_none_of_their_roles(load, place):
    services.set_email(person=person("user"), email="boss@example.org")
    with pytest.raises(CommandError, match="an administrator can change its roles on its page"):
        load(f"Test Boss,boss@example.org,{place},manager")


def test_another_offices_staff_list_is_read(table):
    text = "Last Name,First Name,Job Title,Work E-mail,Facility\nNURSE,TEST,Nurse Manager,N@example.org,YORK HOSPITAL"
    command("import_people", table(text))
    assert person("n@example.org").full_name == "Test Nurse"
    assert person("n@example.org").roles == "User, York Hospital"


def test_a_dry_run_invites_nobody(load):
    assert "1 invited" in load(NURSE, "--dry-run")
    assert not Invitation.objects.exists()


def test_an_invited_administrator_isnt_the_one_who_must_remain(load):
    load("Test Admin,second@example.org,,administrator")
    with pytest.raises(Refused, match="who has a password here"):
        services.delete_person(actor=person("second@example.org"), person=person("admin"))


def test_undoing_withdraws_invitations_and_roles_and_keeps_those_who_came(load, mailoutbox):
    member("boss", hospital())
    load(NURSE + f"Test Late,late@example.org,{LGH},\nB,boss@example.org,{LGH},manager")
    late = link("late@example.org")
    Client().post(link(), CHOSEN)
    assert "Kept: Test Nurse (nurse@example.org): they have accepted." in command("undo_import")
    assert person("nurse@example.org").roles == "User, Lancaster General Hospital"
    assert person("boss").roles == "User, Lancaster General Hospital"
    assert Client().get(late).status_code == 404
    sweep()
    assert mailoutbox == []


@pytest.mark.parametrize(
    "text",
    [
        "One, Test <one@example.org>; two@example.org;",
        'To: "One, Test" <one@example.org>, <two@example.org>',
        "One, Test\tone@example.org\r\n\r\nmailto:two@example.org",
    ],
)
def test_addresses_can_be_pasted_as_they_come(text):
    assert list(pasted.people(text)) == [("One, Test", "one@example.org"), ("", "two@example.org")]


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("a@x.org (Ann Lee), b@x.org (Bob Ray)", "Ann Lee", "Bob Ray"),
        ("a@x.org (Lee, Ann), b@x.org", "Lee, Ann", ""),
        ("a@x.org, b@x.org (Bob Ray)", "", "Bob Ray"),
        ("a@x.org (Ann Lee), Bob Ray <b@x.org>", "Ann Lee", "Bob Ray"),
        ("Ann Lee <a@x.org> (ED), Bob Ray <b@x.org>", "Ann Lee", "Bob Ray"),
        ("Ann Lee (a@x.org), Bob Ray (b@x.org)", "Ann Lee", "Bob Ray"),
        ("a@x.org Ann Lee, b@x.org Bob Ray", "Ann Lee", "Bob Ray"),
        ("a@x.org Ann Lee, b@x.org", "Ann Lee", ""),
        ("a@x.org, Bob Ray <b@x.org>", "", "Bob Ray"),
        ("'a@x.org', 'b@x.org'", "", ""),
        ("“a@x.org”, ‘b@x.org’", "", ""),
    ],
)
def test_each_pasted_address_keeps_its_own_name(text, first, second):
    assert list(pasted.people(text)) == [(first, "a@x.org"), (second, "b@x.org")]


def test_a_pasted_list_is_previewed_and_then_invited(web):
    client = web("manager")
    preview = client.post("/people/invite/", {"place": hospital().key, "addresses": "a@example.org b@example.org"})
    assert "2 invited" in seen(preview)
    [fields] = [form for form in Forms(preview.text).found if "previewed" in form]
    client.post("/people/invite/", fields | {"confirm": 1})
    assert person("b@example.org").roles == "User, Lancaster General Hospital"


def join_as(address):
    join_link = joining.make_link(actor=person("manager"), place=hospital())
    joining.ask(link=join_link, full_name="Test Joiner", username=address, email=address, password=CHOSEN["password"])
    return joining.approve(actor=person("manager"), request=joining.requests().get())


@pytest.mark.parametrize("place", [LGH, "York Hospital"])
def test_a_user_name_chosen_through_a_join_link_gains_nobodys_roles(load, place):
    join_as("boss@example.org")
    with pytest.raises(CommandError, match="already on an account"):
        load(f"Test Boss,boss@example.org,{place},manager")


def test_a_chosen_user_name_gains_nothing_after_a_manager_corrects_the_address(load):
    joiner = join_as("boss@example.org")
    corrected = {"full_name": joiner.full_name, "email": "joiner@example.org", "roles": {hospital(): False}}
    services.change_person(actor=person("manager"), person=joiner, **corrected)
    with pytest.raises(CommandError, match="already on an account"):
        load(f"Test Boss,boss@example.org,{LGH},manager")


def test_someone_who_joined_by_a_link_is_known_on_their_places_list(load):
    join_as("nurse@example.org")
    assert "1 already here" in load(NURSE)


def test_an_address_that_a_manager_invited_and_accepted_gains_nothing_later(upload, load):
    upload("manager", NURSE)
    Client().post(link(), CHOSEN)
    with pytest.raises(CommandError, match="already on an account"):
        load("Test Nurse,nurse@example.org,York Hospital,manager")


def test_a_manager_cant_add_to_an_account_that_they_couldnt_edit(upload):
    member("other", hospital("york-hospital"))
    assert "already on an account" in seen(upload("manager", f"O,other@example.org,{LGH},user"))


def test_a_new_administrator_is_named(load):
    assert "Test Boss (b@example.org) will be an administrator" in load("Test Boss,b@example.org,,admin")


def test_admin_is_refused_where_a_place_was_given_for_the_row(load):
    with pytest.raises(CommandError, match="the whole region's"):
        load("Test Boss,b@example.org,,Admin", "--place", LGH)


def test_someone_elses_address_isnt_taken_for_theirs(table):
    command("import_people", table("Name,Supervisor Email\nTest Nurse,boss@example.org"), "--place", LGH)
    assert person("test.nurse").email == ""


def test_a_doubtful_column_of_addresses_is_asked_about(table):
    with pytest.raises(CommandError, match="Is “Spouse Email” the column for email"):
        command("import_people", table("Name,Spouse Email\nTest Nurse,s@example.org"), "--place", LGH)


@pytest.mark.parametrize(
    ("header", "stays", "left"),
    [
        ("Employee Status", "Active", "Terminated"),
        ("Status", "A", "T"),
        ("Status", "Active", "Withdrawn"),
        ("Active", "Y", "N"),
        ("Enabled", "True", "False"),
        ("Terminated", "N", "Y"),
        ("Inactive", "No", "Yes"),
        ("Disabled", "FALSE", "TRUE"),
        ("Termination Date", "12/31/9999", "3/1/2025"),
        ("Last Day Worked", "", "3/1/2025"),
        ("Status,Termination Date", "Active,3/1/2019", "Inactive,3/1/2019"),
    ],
)
def test_former_staff_are_left_out(table, header, stays, left):
    text = f"Name,{header}\nTest Stays,{stays}\nTest Left,{left}"
    assert "no longer on the staff. Test Left." in command("import_people", table(text), "--place", LGH)


def test_someone_who_was_deleted_isnt_invited_again_unasked(load):
    load(NURSE)
    services.delete_person(actor=person("manager"), person=person("nurse@example.org"))
    with pytest.raises(CommandError, match="deleted here"):
        load(NURSE)
    assert "1 invited" in load(NURSE, "--deleted-too")


def test_an_account_whose_password_a_manager_chose_gains_no_other_place(load):
    details = {"username": "added", "full_name": "Test Added", "email": "added@example.org"}
    services.add_person(actor=person("manager"), password="a long test phrase", roles={hospital(): False}, **details)
    with pytest.raises(CommandError, match="already on an account"):
        load("Test Added,added@example.org,York Hospital,manager")


def test_an_invitation_that_a_manager_readdressed_gains_nothing(load):
    load(NURSE)
    changes = {"full_name": "Test Nurse", "email": "manager.home@example.org", "roles": {hospital(): False}}
    services.change_person(actor=person("manager"), person=person("nurse@example.org"), **changes)
    with pytest.raises(CommandError, match="already on an account"):
        load("Test Nurse,nurse@example.org,York Hospital,manager")


def test_an_import_says_when_it_replaces_a_link(load):
    load(NURSE)
    assert "the earlier link stops working" in load("Test Nurse,nurse@example.org,York Hospital,user")


@pytest.fixture
def paste(web):
    """Previews some addresses, and gives the preview. With `then`, it changes those fields and presses Invite."""

    def as_admin(addresses, then=None):
        client = web("admin")
        preview = client.post("/people/invite/", {"place": hospital().key, "addresses": addresses})
        if then is None:
            return preview
        [fields] = [form for form in Forms(preview.text).found if "previewed" in form]
        return client.post("/people/invite/", fields | then | {"confirm": 1}, follow=True)

    return as_admin


@pytest.mark.parametrize("addresses", ["Ann a@x.org", "nonsense", "Ann a@x.org\nBo a@x.org", "a@x.org\na@x.org\nx"])
def test_a_pasted_lists_preview_speaks_of_no_file(paste, addresses):
    [page] = seen_in(paste(addresses), "//main")
    assert "would give" in page
    assert not re.search(r"(?i)\b(file|column|row|import)|hospital/", page)


def test_a_pasted_mistake_is_quoted(paste):
    assert "Can't be invited “nonsense” isn't one e-mail address." in seen(paste("a@x.org\nnonsense"))


def test_a_pasted_mistake_stops_the_others_unless_it_is_skipped(paste):
    assert "Nobody was invited" in seen(paste("a@x.org\nnonsense", then={}))
    assert "2 addresses: 1 invited, 1 invalid." in seen(paste("a@x.org\nnonsense", then={"skip_invalid": "on"}))


def test_pasting_only_punctuation_asks_for_an_address(paste):
    assert "Paste at least one address." in seen(paste(";"))


@pytest.mark.parametrize("change", [{"addresses": "b@x.org"}, {"as_managers": "on"}])
def test_a_pasted_list_that_changed_is_previewed_again(paste, change):
    assert "Here is a new preview" in seen(paste("a@x.org", then=change))
    assert not Invitation.objects.exists()


def test_the_invitations_page_doesnt_send_you_to_itself(paste, settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    assert "print the links and hand them out" in seen(paste("a@x.org", then={}))


def test_a_persons_slip_is_behind_a_link_that_says_so(load, web):
    load(NURSE)
    assert seen_in(web("admin").get("/people/invitations/"), "//td/a[contains(@href, 'print')]") == ["Print slip"]


@pytest.mark.parametrize(("role", "is_said"), [("user", True), ("manager", False)])
def test_a_preview_says_when_it_makes_no_managers(web, table, role, is_said):
    with table(f"{HEADER}Ann,a@x.org,{LGH},{role}").open() as file:
        page = seen(web("admin").post("/manage/import/people/", {"file": file}))
    assert ("This makes no managers." in page) == is_said


@pytest.mark.parametrize(("kind", "is_offered"), [("people", False), ("units", False), ("hospitals", True)])
def test_geojson_is_offered_only_for_what_has_a_position(web, kind, is_offered):
    assert ("GeoJSON" in seen(web("admin").get(f"/manage/import/{kind}/"))) == is_offered
