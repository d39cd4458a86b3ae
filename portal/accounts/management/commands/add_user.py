import getpass
import os
from argparse import ArgumentParser
from typing import Any

from portal.accounts import services
from portal.core import commands
from portal.core.errors import Refused
from portal.region.models import PLACES, Place


def ask_password() -> str:
    if password := os.environ.get("DIVERTBOARD_PASSWORD"):
        return password
    try:
        password = getpass.getpass()
        if password != getpass.getpass("Password again: "):
            raise Refused("The two passwords don't match.")
    except EOFError:
        raise Refused("No password was given. Type one, or set DIVERTBOARD_PASSWORD.") from None
    return password


def _place(kind: type[Place], slug: str) -> Place:
    place = kind._default_manager.filter(slug=slug).first()
    if place is None:
        known = ", ".join(kind._default_manager.values_list("slug", flat=True)[:30]) or "none yet"
        raise Refused(f"There is no {kind.KIND} “{slug}”. Known slugs: {known}.")
    return place


class Command(commands.Command):
    help = "Adds a person. The password comes from DIVERTBOARD_PASSWORD or a prompt."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the user name")
        where = parser.add_mutually_exclusive_group(required=True)
        where.add_argument("--admin", action="store_true")
        for kind in PLACES:
            where.add_argument(f"--{kind.KIND}", metavar="SLUG")
        parser.add_argument("--manager", action="store_true", help="make them a manager of that place")
        parser.add_argument("--full-name", help="their real name, for the log (default: the user name)")
        parser.add_argument("--email", default="")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        roles = {}
        for kind in PLACES:
            if slug := options[kind.KIND]:
                roles[_place(kind, slug)] = options["manager"]
        person = services.add_person(
            actor=None,
            username=name,
            full_name=options["full_name"] or name,
            email=options["email"],
            password=ask_password(),
            is_admin=options["admin"],
            roles=roles,
        )
        self.stdout.write(f"Added {person.username}: {person.roles}.")
