import json
import sys
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from dispatch.incidents.formats.cad import read_event
from dispatch.profiles import loading
from dispatch.profiles.timers import prompts
from portal.core.errors import Refused
from portal.core.formats import iso


class Command(BaseCommand):
    help = "Prints the prompts that a file of CAD events would have raised. It stores nothing."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--profile", required=True, metavar="NAME", help="a profile's name, or a TOML file")
        parser.add_argument("file", help="CAD events as JSON Lines, or - for standard input")

    def handle(self, *args: Any, profile: str, file: str, **options: Any) -> None:
        incidents, where = defaultdict(list), ""
        try:
            rules = loading.read(Path(profile)) if profile.endswith(".toml") else loading.named(profile)
            content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
            for number, line in enumerate(content.decode(json.detect_encoding(content)).split("\n"), start=1):
                where = f"Line {number}: "
                if line.strip():
                    raw = json.loads(line)
                    sent = read_event(
                        {"id": f"line {number}", **raw} if isinstance(raw, dict) else raw, lambda *_: rules
                    )
                    if code := sent.event.data.get("status_code"):
                        # A replay is for checking a profile, so a code that it lacks is a fault.
                        raise Refused(f"event: “{code}” isn't an event, or a code of {rules.title}.")
                    incidents[sent.center, sent.incident].append(sent.event)
        except (Refused, OSError, ValueError) as error:
            raise CommandError(f"{where}{error}") from error
        if not incidents:
            return
        last = max(event.at for events in incidents.values() for event in events)
        found = [(due, incident) for (_, incident), events in incidents.items() for due in prompts(rules, events, last)]
        for due, incident in sorted(found, key=lambda pair: (pair[0].due_at, pair[1], pair[0].unit)):
            if due.due_at <= last:
                said = {"incident": incident, "unit": due.unit or None, "prompt": due.step.prompt}
                self.stdout.write(json.dumps(said | {"due_at": iso(due.due_at)}))
