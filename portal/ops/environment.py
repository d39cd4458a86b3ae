"""Turns the environment into checked values for the settings."""

import os
import re
import secrets
import tempfile
import zoneinfo
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def items(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def number(name: str, default: int) -> int:
    digits = text(name, str(default))
    if not digits.isdecimal():
        raise ImproperlyConfigured(f"{name} must be a whole number.")
    return int(digits)


def _parsed(name: str, parse: Callable[[str], Mapping[str, Any]]) -> dict[str, Any]:
    try:
        return dict(parse(text(name)))
    except ValueError:
        raise ImproperlyConfigured(
            f"{name} isn't a valid URL. Percent-encode any # / @ or ? in its password."
        ) from None


def default_folder(name: str = "divertboard") -> Path:
    data_home = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share"
    return Path(data_home) / name


def data_folder() -> Path:
    folder = Path(text("DIVERTBOARD_DATA") or default_folder()).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"DIVERTBOARD_DATA: can't use {folder}: {error.strerror}.") from error
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret_key"
    try:
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                # A link fails if the name is taken, so processes that start together agree on one key.
                os.link(draft.name, path)
    except FileExistsError:
        pass
    except OSError as error:
        raise ImproperlyConfigured(f"DIVERTBOARD_DATA: can't write {path}: {error.strerror}.") from error
    return path.read_text().strip()


def time_zone() -> str:
    name = text("DIVERTBOARD_TIME_ZONE", "America/New_York")
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError) as error:
        raise ImproperlyConfigured(
            f"DIVERTBOARD_TIME_ZONE: “{name}” isn't a time zone. Use a name like America/Chicago."
        ) from error
    return name


def database(folder: Path) -> dict[str, Any]:
    url = text("DATABASE_URL")
    if url.startswith(("postgres://", "postgresql://")):
        config = _parsed("DATABASE_URL", environ.Env.db_url_config)
        from portal.ops.postgresql import WatchedConnection  # SQLite needs none of it.

        is_behind_a_pooler = not number("DIVERTBOARD_KEEP_PLANS", 1)
        config["CONN_HEALTH_CHECKS"] = True
        config["DISABLE_SERVER_SIDE_CURSORS"] = is_behind_a_pooler
        config["OPTIONS"] = {
            "connect_timeout": 5,
            # A server that has gone without a word is noticed in seconds, and not in the system's two hours.
            "keepalives_idle": 5,
            "keepalives_interval": 2,
            "keepalives_count": 3,
            # This applies only to portal.core.prepared's queries.
            "prepare_threshold": None if is_behind_a_pooler else 2,
            "pool": {"min_size": 1, "max_size": 16, "timeout": 5, "connection_class": WatchedConnection},
            **config.get("OPTIONS", {}),
        }
        return config
    if url and not url.startswith("sqlite:///"):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql:// or sqlite:///.")
    return {
        "ENGINE": "portal.ops.sqlite",
        "NAME": url.removeprefix("sqlite:///") or folder / "divertboard.sqlite3",
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": 60,
            # A busy server uses more than Python's 128, and would parse them again and again.
            "cached_statements": 1000,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
        },
    }


def site_url() -> SplitResult:
    url = urlsplit(text("DIVERTBOARD_URL").rstrip("/"))
    is_site = url.scheme in ("http", "https") and url.hostname and not url.path
    if url.geturl() and not is_site:
        raise ImproperlyConfigured("DIVERTBOARD_URL must be like https://board.example.org, with no path.")
    return url


def web_address(name: str) -> str:
    if text(name) and not text(name).startswith(("http://", "https://")):
        raise ImproperlyConfigured(f"{name} must start with https:// or http://.")
    return text(name)


def read_file(path: str) -> None:
    """Takes settings from lines like NAME=value, as systemd does. A shell would trip over an ampersand in one."""
    try:
        lines = Path(path).read_text().splitlines()
    except OSError as error:
        raise ImproperlyConfigured(f"can't read {path}: {error.strerror}.") from error
    for line in lines:
        name, is_setting, value = (part.strip() for part in line.partition("="))
        if is_setting and not name.startswith(("#", ";")):
            is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
            os.environ[name] = value[1:-1] if is_quoted else value


def email() -> dict[str, Any]:
    """Django's EMAIL_* settings. With none, nothing is sent, rather than trying a local server."""
    url = text("DIVERTBOARD_EMAIL_URL")
    if not url:
        return {"EMAIL_HOST": ""}
    if not url.startswith(("smtp://", "smtp+tls://", "smtp+ssl://")):
        raise ImproperlyConfigured("DIVERTBOARD_EMAIL_URL must start with smtp://, smtp+tls:// or smtp+ssl://.")
    config = _parsed("DIVERTBOARD_EMAIL_URL", environ.Env.email_url_config)
    return {name: value for name, value in config.items() if value}


def map_tiles() -> str:
    address = text("DIVERTBOARD_MAP_TILES")
    has_blanks = all(blank in address for blank in ("{z}", "{x}", "{y}"))
    if address and not (has_blanks and re.match(r"https?://(\{s\}\.)?[\w.:-]+/", address)):
        raise ImproperlyConfigured("DIVERTBOARD_MAP_TILES must be like https://tiles.example.org/{z}/{x}/{y}.png")
    return address
