from argparse import ArgumentParser
from typing import Any

from dispatch.sop.services.logbook import faults
from dispatch.units.models import CenterSetup
from portal.core import commands
from portal.core.errors import Refused
from portal.core.formats import counted
from portal.region.models import Center


class Command(commands.Command):
    help = "Checks each center's logbook against its chain of hashes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--center", metavar="SLUG")

    def handle(self, *args: Any, center: str | None, **options: Any) -> None:
        centers = Center.objects.all()
        if center:
            centers = centers.filter(slug=center)
            if not centers:
                raise Refused(f"There is no center “{center}”.")
        all_faults = []
        for each in centers:
            setup = CenterSetup.of(each)
            found = [f"{setup}: {fault}." for fault in faults(setup)]
            if found:
                all_faults += found
            else:
                entries = counted(setup.logbook_length, "entry", "entries")
                self.stdout.write(f"{setup}: {entries}, intact. {setup.logbook_digest}".strip())
        if all_faults:
            raise Refused("\n".join(all_faults))
