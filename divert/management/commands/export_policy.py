from typing import Any

from divert import policy_file
from portal.core import commands


class Command(commands.Command):
    help = "Prints the region's capabilities, needs and divert types as TOML, for import_policy."

    def handle(self, *args: Any, **options: Any) -> None:
        self.stdout.write(policy_file.export())
