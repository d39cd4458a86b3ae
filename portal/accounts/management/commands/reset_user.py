from argparse import ArgumentParser
from typing import Any

from portal.accounts import codes, queries, services
from portal.accounts.management.commands.add_user import ask_password
from portal.accounts.management.commands.create_token import named
from portal.core import commands


class Command(commands.Command):
    help = "Sets a user's password, lifts any lockout and removes their authenticator app."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the user name")

    def handle(self, *args: Any, name: str, **options: Any) -> None:
        person = named(name)
        if revoked := queries.tokens_in_words(person):
            self.stdout.write(revoked)
        services.set_password(actor=None, person=person, password=ask_password())
        codes.turn_off(actor=None, person=person)
        self.stdout.write(f"{person.username} can sign in with the new password.")
