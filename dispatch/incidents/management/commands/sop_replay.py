import json
import sys
from argparse import ArgumentParser
from collections import defaultdict
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from dispatch.incidents.formats.cad import Sent, read_event
from dispatch.profiles import loading
from dispatch.profiles.course import Course, Event
from dispatch.profiles.schema import Profile
from dispatch.profiles.timers import Due, prompts
from dispatch.profiles.triggers import reminders
from portal.core.errors import Refused
from portal.core.formats import iso

# Each incident's events, by its center and its number.
Incidents = dict[tuple[str, str], list[Event]]


class Command(BaseCommand):
    help = "Prints the prompts that a file of CAD events would have raised. It stores nothing."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--profile", required=True, metavar="NAME", help="a profile's name, or a TOML file")
        parser.add_argument("--reminders", action="store_true", help="also print what types and events set off")
        parser.add_argument("file", help="CAD events as JSON Lines, or - for standard input")

    def handle(self, *args: Any, profile: str, file: str, **options: Any) -> None:
        try:
            rules = loading.read(Path(profile)) if profile.endswith(".toml") else loading.named(profile)
            incidents = _read_incidents(_read_text(file), rules)
        except (Refused, OSError, ValueError) as error:
            raise CommandError(str(error)) from error
        for number, due in _fallen_due(incidents, rules, with_reminders=options["reminders"]):
            line = {"incident": number, "unit": due.unit or None, "prompt": due.step.prompt, "due_at": iso(due.due_at)}
            self.stdout.write(json.dumps(line))


def _read_text(file: str) -> str:
    content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    return content.decode(json.detect_encoding(content))


def _read_incidents(text: str, profile: Profile) -> Incidents:
    incidents: Incidents = defaultdict(list)
    for number, line in enumerate(text.split("\n"), start=1):
        if not line.strip():
            continue
        try:
            sent = _read_line(line, number, profile)
        except (Refused, ValueError) as error:
            raise CommandError(f"Line {number}: {error}") from error
        incidents[sent.center, sent.incident].append(sent.event)
    return incidents


def _read_line(line: str, number: int, profile: Profile) -> Sent:
    raw = json.loads(line)
    if isinstance(raw, dict):
        raw.setdefault("id", f"line {number}")
    sent = read_event(raw, lambda center, incident: profile)
    if code := sent.event.data.get("status_code"):
        # A replay is for checking a profile, so a code that it lacks is a fault.
        raise Refused(f"event: “{code}” isn't an event, or a code of {profile.title}.")
    return sent


def _fallen_due(incidents: Incidents, profile: Profile, *, with_reminders: bool) -> list[tuple[str, Due]]:
    """The prompts that fell due up to the last event, in order, each with its incident's number."""
    if not incidents:
        return []
    last = max(event.at for events in incidents.values() for event in events)
    found = []
    for (_, number), events in incidents.items():
        course = Course(events)
        dues = prompts(profile, course, last)
        if with_reminders:
            dues += reminders(profile, course)
        found += [(number, due) for due in dues if due.due_at <= last]

    def order(pair: tuple[str, Due]) -> tuple[datetime, str, str]:
        number, due = pair
        return due.due_at, number, due.unit

    return sorted(found, key=order)
