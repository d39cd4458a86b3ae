"""Reads a staff list, and invites each person on it."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import PermissionDenied, ValidationError
from django.core.validators import validate_email
from django.db.models import Q, QuerySet
from django.urls import reverse

from portal.accounts import queries
from portal.accounts import services as accounts
from portal.accounts.access import manages_something
from portal.accounts.models import Invitation, Membership, User
from portal.alerts.models import Message
from portal.core.errors import Refused
from portal.core.formats import counted
from portal.live import topics
from portal.people import invitations
from portal.people.roles import Places, Role, read_role
from portal.region import services
from portal.region.capitals import readable
from portal.region.models import Place
from portal.region.names import place_choices
from portal.region.rules import fold, free_slug
from portal.tables import contents, standing
from portal.tables.importer import Importer, LeftOut, Options
from portal.tables.reader import Column, Row
from portal.tables.undo import UndoRule

ON_ITS_PAGE = "an administrator can change its roles on its page"
OF_A_PERSON = "employee staff person user member contact work display"


class PeopleOptions(Options):
    place = forms.CharField(label="The place of the rows that name none", required=False)
    deleted_too = forms.BooleanField(label="Invite again those who were deleted here", required=False)
    field_order = ["place"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user:
            choices = place_choices(queries.managed_places(self.user))
            if len(choices) > 1:
                choices.insert(0, ("", "None"))
            self.fields["place"] = forms.ChoiceField(label=self.fields["place"].label, choices=choices, required=False)


@dataclass
class Invitee:
    """One person, from all the rows that list them."""

    person: User
    first_row: int
    # For each place that the file gives them, whether they manage it. It has only what they lack.
    gains: dict[Place, bool] = field(default_factory=dict)
    is_counted: bool = False

    def has_role(self, place: Place, *, manages: bool) -> bool:
        """Whether their account or an earlier row gives them this role, or a higher one."""
        held = {each.place: each.is_manager for each in self.person.belongs} if self.person.pk else {}
        held |= self.gains
        return place in held and (held[place] or not manages)


class PeopleImporter(Importer[Invitee]):
    title = "Import people"
    about = "Invites each person to choose a password. Someone who is already here only gains the roles listed."
    own_columns = "name, email, place, role"
    options_form = PeopleOptions
    allowed = manages_something
    named_by = "name"
    batch = 25
    # A person with two places has two rows, and one invitation.
    reads_all_rows_first = True
    columns = [
        Column("name", "name, employee, staff, person", holds=contents.WORDS, often_with=OF_A_PERSON, strict=True),
        Column("first_name", "first, given name, forename", often_with=f"{OF_A_PERSON} name", strict=True),
        Column("last_name", "last, surname, family name", often_with=f"{OF_A_PERSON} name", strict=True),
        Column("email", holds=contents.EMAILS, often_with=f"{OF_A_PERSON} address business", strict=True, matters=True),
        Column(
            "place",
            "place, hospital, facility, agency, center, organization, organisation, employer, site, location, service",
            holds=contents.WORDS,
            often_with="name work comm",
        ),
        # A job title such as "Nurse manager" says nothing of what someone may do here, so it isn't read.
        Column("role", "role, access, permission, level, account type", often_with="user level", strict=True),
        *standing.COLUMNS,
    ]

    def prepare(self) -> None:
        self.table.require_any("name", "last_name", "email")
        self.places = Places()
        self.by_address: defaultdict[str, list[User]] = defaultdict(list)
        self.by_name: defaultdict[str, list[User]] = defaultdict(list)
        self.usernames: dict[str, User] = {}
        for person in queries.with_memberships(User.objects.filter(is_active=True)):
            self.by_address[person.email.casefold()].append(person)
            self._index(person)
        deleted = User.objects.filter(is_active=False).values_list("username", flat=True)
        self.deleted = {username.partition("~")[0] for username in deleted}
        # By user name.
        self.listed: dict[str, Invitee] = {}
        self.mailed = 0

    def _index(self, person: User) -> None:
        self.usernames[person.username] = person
        self.by_name[fold(person.full_name)].append(person)

    def parse(self, row: Row) -> Invitee:
        if standing.is_over(row) and not self.is_chosen_by("status"):
            raise LeftOut("no longer on the staff")
        name = readable(row["name"] or " ".join(filter(None, [row["first_name"], row["last_name"]])))
        email = _address(row["email"])
        if not name and not email:
            raise Refused("it has neither a name nor an e-mail address")
        if not email and row.is_total("name"):
            raise LeftOut("a totals row")
        role = read_role(row["role"])
        place = self._place(row, role)
        self._require_may_give(role, place)
        person = self._known(name, email, place) or self._new(name, email, role)
        if role.is_admin and not person.is_admin:
            raise Refused(f"“{person.username}” has another role; make them an administrator on their own page")
        invitee = self.listed.setdefault(person.username, Invitee(person, row.number))
        if name and person.pk is None and _name_words(name) != _name_words(person.full_name):
            raise Refused(f"“{email}” is {self._also_listed(invitee)}, under another name; each needs their own")
        self._gain(invitee, place, role, row)
        return invitee

    def _also_listed(self, invitee: Invitee) -> str:
        return f"also in row {invitee.first_row}"

    def _place(self, row: Row, role: Role) -> Place | None:
        if role.is_admin and (row["place"] or self.options.get("place")):
            raise Refused("an administrator is the whole region's; leave place empty, or write manager")
        if role.is_admin:
            return None
        if text := row["place"] or self.options.get("place"):
            return self.places.named(text, role)
        raise Refused(f"place is empty; fill it in, or use {self.option('place')}")

    def _require_may_give(self, role: Role, place: Place | None) -> None:
        try:
            accounts.require_may_grant(self.actor, User(is_admin=role.is_admin), {place: role.manages} if place else {})
        except PermissionDenied as refusal:
            why = str(refusal) if role.manages or place is None else f"“{place}” isn't a place that you manage"
            raise Refused(why[0].lower() + why[1:]) from refusal

    def _known(self, name: str, email: str, place: Place | None) -> User | None:
        if not email:
            return next((each for each in self.by_name[fold(name)] if self._works_at(each, place)), None)
        named_by_it = self.usernames.get(User.normalize_username(email))
        if named_by_it and _was_given(named_by_it, email):
            return named_by_it
        # Anyone can take a colleague's address, as their own or as a user name, and mustn't gain their roles by it.
        having_it = [named_by_it] if named_by_it else self.by_address[email.casefold()]
        sure = [each for each in having_it if not each.email_is_self_given or self._works_at(each, place)]
        if len(sure) > 1:
            sure = [each for each in sure if fold(each.full_name) == fold(name)]
        if len(sure) == 1:
            return sure[0]
        if having_it:
            raise Refused(f"“{email}” is already on an account; {ON_ITS_PAGE}")
        return None

    def _works_at(self, person: User, place: Place | None) -> bool:
        if place is None:
            return person.is_admin
        return place in (person.places() if person.pk else self.listed[person.username].gains)

    def _new(self, name: str, email: str, role: Role) -> User:
        taken = {username.replace(".", "-") for username in self.usernames} if not email else set()
        username = User.normalize_username(email or free_slug(name[:100], taken).replace("-", "."))
        person = User(username=username, full_name=name or email, email=email, is_admin=role.is_admin, password="!")
        services.check(person)
        if username in self.deleted and not self.options.get("deleted_too"):
            raise LeftOut(f"deleted here; to invite them again, use {self.option('deleted_too')}")
        if any(other.pk or not email for other in self.by_name[fold(name)]):
            self.warn(f"someone named “{name}” already has an account, and this makes another")
        if role.is_admin:
            self.result.warnings.add(f"{person} ({username}) will be an administrator of the whole region.")
        self._index(person)
        return person

    def _gain(self, invitee: Invitee, place: Place | None, role: Role, row: Row) -> None:
        if place is not None and not invitee.has_role(place, manages=role.manages):
            if invitee.person.pk:
                self._require_may_gain(invitee.person, place, row["email"])
            invitee.gains[place] = role.manages
        elif invitee.first_row != row.number:
            raise LeftOut(f"repeats an earlier {self.result.nouns[0]}")

    def _require_may_gain(self, person: User, place: Place, cell: str) -> None:
        """Whoever holds an account gains its new role, so it must surely be the person whom the row means."""
        address = _address(cell)
        refusal = Refused(f"“{address or person}” is already on an account; {ON_ITS_PAGE}")
        may_edit = self.actor is None or queries.may_edit(self.actor, person)
        if not may_edit or not _was_given(person, address):
            raise refusal
        if Invitation.objects.filter(user=person, accepted_at=None).exists():
            self.warn(f"“{person.username}” gains a role and a new invitation; the earlier link stops working")
        elif place in person.places():
            self.warn(f"“{person.username}” already has an account, and becomes a manager")
        else:
            # The managers of the places where they now work can set its password, and would gain this place too.
            raise refusal

    def as_stored(self, item: Invitee) -> dict[str, object]:
        roles = [f"{place.TITLES[manages]}, {place}" for place, manages in item.gains.items()]
        return {
            "name": item.person.full_name,
            "signs in as": item.person.username,
            "e-mail": item.person.email,
            "new role": "; ".join(roles) or (item.person.pk is None and "Administrator"),
        }

    def take(self, items: list[Invitee]) -> None:
        for invitee in items:
            if not invitee.is_counted:
                invitee.is_counted = True
                self._take(invitee)

    def _take(self, invitee: Invitee) -> None:
        person = invitee.person
        if person.pk:
            self.result.counts["given another role" if invitee.gains else "already here"] += 1
            if self.write and invitee.gains:
                self._grant(invitee)
            return
        self.result.counts["invited"] += 1
        self.mailed += invitations.is_mailed(person)
        if self.write:
            invitations.invite(actor=self.actor, person=person, roles=invitee.gains)
            self.journal.note_values(person, "full_name", "email", "is_admin")
            for membership in person.belongs:
                self.journal.note_values(membership, "user_id", "is_manager")

    def _grant(self, invitee: Invitee) -> None:
        for place, manages in invitee.gains.items():
            where = {"user": invitee.person, place.KIND: place}
            membership = Membership.objects.filter(**where).first() or Membership(**where)
            membership.is_manager = manages
            with self.journal.noting(membership):
                accounts.grant(actor=self.actor, membership=membership)
        invitations.follow_change(actor=self.actor, person=User.objects.get(pk=invitee.person.pk))

    def conclude(self) -> None:
        advice = []
        if self.mailed:
            advice.append(f"{counted(self.mailed, 'invitation')} will go by e-mail.")
        if to_print := self.result.counts["invited"] - self.mailed:
            # On the site, this is read on the page that prints them.
            where = "and hand them out" if self.actor else f"at {reverse('invitations')}"
            advice.append(f"{counted(to_print, 'invitation')} can't be e-mailed: print the links {where}.")
        if self.mailed and not settings.HAS_PUBLIC_URL:
            self.result.warnings.add(f"DIVERTBOARD_URL isn't set, so e-mailed links will lead to {settings.SITE_URL}.")
        self._say_if_no_managers()
        self.result.advice = " ".join(advice)

    def _say_if_no_managers(self) -> None:
        roles = [manages for invitee in self.listed.values() for manages in invitee.gains.values()]
        if not roles or any(roles):
            return
        if self.actor and not self.actor.is_admin:
            advice = "Only an administrator can make one."
        else:
            advice = "Write manager in a role column, or paste their addresses later and tick “As its managers”."
        self.result.notes.append(f"This makes no managers. {advice}")


def _was_given(person: User, address: str) -> bool:
    """Whether a manager gave them this address. Their user name proves nothing, since they may have chosen it."""
    return bool(address) and person.email.casefold() == address.casefold() and not person.email_is_self_given


def _name_words(name: str) -> list[str]:
    """The same for "Doe, Jane" as for "Jane Doe"."""
    return sorted(map(fold, name.replace(",", " ").split()))


def _address(cell: str) -> str:
    found = contents.EMAIL.search(cell) and cell.removeprefix("mailto:").rpartition("<")[2].rstrip(">;,. ")
    address = found or cell
    if address:
        try:
            validate_email(address)
        except ValidationError as error:
            raise Refused(f"“{cell}” isn't one e-mail address") from error
    return address


def _who_came(people: QuerySet[User], since: datetime) -> QuerySet[User]:
    return people.filter(Q(invitation__accepted_at__isnull=False) | Q(last_login__isnull=False))


def _of_people_who_came(memberships: QuerySet[Membership], since: datetime) -> QuerySet[Membership]:
    return memberships.filter(user__invitation__accepted_at__gte=since)


UNDOING = [
    UndoRule(
        User,
        _who_came,
        "they have accepted",
        takes_along=(Invitation, Message, Membership),
        concerns=lambda user: [topics.person(user.pk)],
        name=lambda user: f"{user} ({user.username})" if user.is_active and str(user) != user.username else str(user),
        nouns=("person", "people"),
        if_edited="their details were changed afterwards",
        warning="The invitations of those who go will stop working, whether they were printed or e-mailed.",
        is_deleted=lambda user: not user.is_active,
    ),
    UndoRule(
        Membership,
        _of_people_who_came,
        "they have accepted",
        concerns=lambda membership: [topics.person(membership.user_id)],
        name=lambda membership: f"{membership.user}'s role at {membership.place}",
        nouns=("role", "roles"),
        as_use="it has staff",
        if_edited="their role was changed afterwards",
        part_of="user",
    ),
]
