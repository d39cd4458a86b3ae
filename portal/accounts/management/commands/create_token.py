from argparse import ArgumentParser
from typing import Any

from portal.accounts import services
from portal.accounts.models import User
from portal.core import commands
from portal.core.errors import Refused


def named(name: str) -> User:
    person = User.objects.filter(username=User.normalize_username(name), is_active=True).first()
    if person is None:
        raise Refused(f"There is no user “{name}”. Add one with add_user.")
    return person


class Command(commands.Command):
    help = "Prints a new API token for a user. Only its hash is kept."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the user name")
        parser.add_argument("--label", default="From the command line", help="what will use the token")

    def handle(self, *args: Any, name: str, label: str, **options: Any) -> None:
        self.stdout.write(services.create_token(actor=None, person=named(name), label=label[:100]))
