"""A region's capabilities, needs, measures and divert types as one TOML file."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import tomli_w
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model

from divert.models import DivertType, Measure, Need
from portal.accounts.models import User
from portal.core.errors import Refused
from portal.core.formats import counted
from portal.lists.services import save_record
from portal.live import topics
from portal.region.models import Capability, Coded, Region
from portal.region.services import tell_apps
from portal.tables.journal import Journal

MOST_BYTES = 200_000
KINDS_OF_VALUE = {
    str: "plain text, in quotes",
    int: "a whole number",
    bool: "true or false",
    list: "a list of texts",
}

Entry = dict[str, Any]


class Key(NamedTuple):
    attribute: str
    kind: type


NAMING = {"code": Key("code", str), "name": Key("name", str)}
PLACING = {"position": Key("position", int)}
APPROVAL_KEYS = {"minutes": Key("request_minutes", int)}
# In the order that they are stored, since each refers to the one before.
TABLES: dict[str, tuple[type[Coded], dict[str, Key]]] = {
    "capabilities": (Capability, {**NAMING, "levels": Key("levels", list), **PLACING}),
    "needs": (
        Need,
        {
            **NAMING,
            "requires": Key("requires_id", str),
            "time_critical": Key("is_time_critical", bool),
            "asks": Key("asks", list),
            **PLACING,
        },
    ),
    "measures": (
        Measure,
        {
            **NAMING,
            "in_use": Key("is_active", bool),
            "due_minutes": Key("due_minutes", int),
            "for_crews": Key("for_crews", bool),
            "total": Key("is_total", bool),
            "decimals": Key("has_decimals", bool),
            "most": Key("most", int),
            "loinc": Key("loinc", str),
            **PLACING,
        },
    ),
    "diverts": (
        DivertType,
        {
            **NAMING,
            "meaning": Key("meaning", str),
            "minutes": Key("limit_minutes", int),
            "covers": Key("covers", list),
            "most_minutes": Key("most_minutes", int),
            "cool_off_minutes": Key("cool_off_minutes", int),
            "reasons": Key("reasons", list),
            "authorizer": Key("needs_authorizer", bool),
            "approval": Key("needs_approval", bool),
            "closes": Key("closes", bool),
            "matters_to_crews": Key("matters_to_crews", bool),
            "trauma_centers_only": Key("trauma_centers_only", bool),
            "color": Key("color", str),
            "in_use": Key("is_active", bool),
            **PLACING,
        },
    ),
}


@dataclass
class Outcome:
    changes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _as_entry(record: Model, keys: dict[str, Key]) -> Entry:
    """TOML has no null, so 0 or "" stands for none."""
    return {name: getattr(record, key.attribute) or key.kind() for name, key in keys.items()}


def _exported(record: Coded, keys: dict[str, Key]) -> Entry:
    entry = _as_entry(record, keys)
    if isinstance(record, DivertType):
        entry["covers"] = record.terms["covers"]
        # It follows from `covers` and `closes`, unless crews are to ask first.
        if entry["covers"] or record.closes or not record.matters_to_crews:
            del entry["matters_to_crews"]
    return entry


def export() -> str:
    # An entry at a time, or the short ones would be packed into inline tables.
    pieces = ["[approval]\n" + tomli_w.dumps(_as_entry(Region.current(), APPROVAL_KEYS))]
    for table, (model, keys) in TABLES.items():
        pieces += [f"[[{table}]]\n" + tomli_w.dumps(_exported(each, keys)) for each in model._default_manager.all()]
    return "\n".join(pieces)


def decode(content: bytes) -> str:
    if len(content) > MOST_BYTES:
        raise Refused(f"A policy file can be {MOST_BYTES // 1000} KB at most.")
    is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        return content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise Refused("The file isn't text in UTF-8. Save it as that, and try again.") from error


def _parse(text: str) -> dict[str, Any]:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise Refused(f"This isn't valid TOML: {error}.") from error
    known = [*TABLES, "approval"]
    if not document:
        raise Refused("The file is empty. Export the present policy to see what one looks like.")
    if unknown := [name for name in document if name not in known]:
        raise Refused(f"{unknown[0]}: there is no such table. The tables are: {', '.join(known)}.")
    return document


def _tidied(text: str) -> str:
    """Text pasted from a manual brings no-break spaces and line breaks with it."""
    return " ".join(text.split())


def _is_text(value: object) -> bool:
    return isinstance(value, str) and _tidied(value).isprintable()


def _value(where: str, value: Any, kind: type) -> Any:
    if kind is list and isinstance(value, list):
        # Levels are often numbers.
        value = [str(each) if type(each) is int else each for each in value]
        if all(map(_is_text, value)):
            return [_tidied(each) for each in value]
    elif kind is str and _is_text(value):
        return _tidied(value)
    elif kind in (int, bool) and type(value) is kind:
        return value
    raise Refused(f"{where}: this must be {KINDS_OF_VALUE[kind]}.")


def _read(where: str, entry: object, keys: dict[str, Key]) -> Entry:
    if not isinstance(entry, dict):
        raise Refused(f"{where}: this must be a table of keys.")
    if unknown := [name for name in entry if name not in keys]:
        raise Refused(f"{where}.{unknown[0]}: there is no such key. The keys are: {', '.join(keys)}.")
    return {name: _value(f"{where}.{name}", value, keys[name].kind) for name, value in entry.items()}


def _entries(table: str, given: object, keys: dict[str, Key]) -> Iterator[tuple[str, Entry]]:
    """Each with what to call it in a message."""
    if not isinstance(given, list):
        raise Refused(f"{table}: start each entry with [[{table}]], in double brackets.")
    seen = set()
    for number, entry in enumerate(given, start=1):
        code = entry.get("code") if isinstance(entry, dict) else None
        if not code or not _is_text(code):
            raise Refused(f"{table}, entry {number}: code: each entry needs one, in quotes.")
        where = f"{table}.{code}"
        if code.strip() in seen:
            raise Refused(f"{where}.code: it is in the file twice.")
        seen.add(code.strip())
        yield where, _read(where, entry, keys)


def _with_what_follows(where: str, kind: DivertType, entry: Entry) -> Entry:
    """A type matters to crews if it covers a need or closes the hospital."""
    stops_someone = bool(entry.get("covers", kind.terms["covers"]) or entry.get("closes", kind.closes))
    if stops_someone and entry.get("matters_to_crews") is False:
        raise Refused(f"{where}.matters_to_crews: it can't be false for a type that covers a need or closes.")
    follows: Entry = {"covers": kind.terms["covers"]}
    if "covers" in entry or (kind.closes and "closes" in entry):
        follows["matters_to_crews"] = stops_someone
    if kind.pk is None and stops_someone:
        follows["color"] = "red"
    return follows | entry


def _check(where: str, record: Model, keys: dict[str, Key]) -> None:
    if isinstance(record, Need) and record.requires_id:
        known = list(Capability.objects.values_list("code", flat=True))
        if record.requires_id not in known:
            raise Refused(
                f"{where}.requires: there is no capability “{record.requires_id}”. There are: {', '.join(known)}."
            )
    try:
        record.full_clean()
    except ValidationError as error:
        attribute, messages = next(iter(error.message_dict.items()))
        name = next((name for name, key in keys.items() if key.attribute == attribute), attribute)
        raise Refused(f"{where}.{name}: {messages[0]}") from error


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        value = ", ".join(value)
    return f"“{value}”" if value and isinstance(value, str) else str(value or "none")


def _store(journal: Journal, where: str, record: Model, entry: Entry, keys: dict[str, Key]) -> list[str]:
    """Gives what changed, in words."""
    is_new = record.pk is None
    before = _as_entry(record, keys)
    for name, value in entry.items():
        attribute = keys[name].attribute
        is_nullable = record._meta.get_field(attribute).null
        setattr(record, attribute, value or None if is_nullable else value)
    _check(where, record, keys)
    after = _as_entry(record, keys)
    changed = [name for name in keys if before[name] != after[name]]
    if changed:
        with journal.noting(record):
            save_record(actor=journal.record.actor, record=record)
    if is_new:
        details = [f"{name} {_shown(after[name])}" for name in changed if name != "code"]
        return [f"Add {where}: {'; '.join(details)}"]
    return [f"Change {where}.{name} from {_shown(before[name])} to {_shown(after[name])}" for name in changed]


def _warnings() -> list[str]:
    in_use = list(DivertType.objects.filter(is_active=True))
    covered = {code for kind in in_use for code in kind.terms["covers"]}
    uncovered = [need.code for need in Need.objects.all() if need.code not in covered | {"direct"}]
    warnings = [f"No divert covers the need “{code}”, so only a closure turns it away." for code in uncovered]
    for kind in in_use:
        if kind.matters_to_crews and not kind.covers and not kind.closes:
            warnings.append(f"“{kind.code}” matters to crews and covers no need, so every crew is told to ask first.")
    return warnings


@topics.atomic()
def load(*, actor: User | None, text: str, dry_run: bool = False, file_name: str = "") -> Outcome:
    """Adds or updates by code, and leaves what the file doesn't name. A mistake changes nothing."""
    document = _parse(text)
    outcome = Outcome()
    journal = Journal("Import the policy", file_name, actor)
    with transaction.atomic():
        region = Region.locked()
        approval = _read("approval", document.get("approval", {}), APPROVAL_KEYS)
        outcome.changes += _store(journal, "approval", region, approval, APPROVAL_KEYS)
        for table, (model, keys) in TABLES.items():
            for where, entry in _entries(table, document.get(table, []), keys):
                record = model._default_manager.filter(code=entry["code"]).first() or model()
                if isinstance(record, DivertType):
                    entry = _with_what_follows(where, record, entry)
                outcome.changes += _store(journal, where, record, entry, keys)
        tell_apps()
        outcome.warnings = _warnings()
        journal.save()
        journal.finish(f"{counted(len(outcome.changes), 'change')}.")
        transaction.set_rollback(dry_run)
    return outcome
