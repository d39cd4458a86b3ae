from typing import Any

from portal.accounts.demo import PASSWORD, sign_ins
from portal.ops import demo
from portal.ops.management.commands import serve


class Command(serve.Command):
    help = "Serves an example region with invented data."

    def handle(self, *args: Any, **options: Any) -> None:
        demo.prepare()
        super().handle(*args, **options)

    def announce(self, address: str) -> None:
        super().announce(address)
        self.stdout.write(f"\nThe data is invented. Every sign-in has the password {PASSWORD}\n")
        for user in sign_ins():
            self.stdout.write(f"  {user.username:<12}{user.roles}")
