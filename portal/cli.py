"""The `divertboard` command."""

import gc
import io
import os
import sys

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line, get_commands, load_command_class

from portal.ops.environment import default_folder, read_file


def main() -> None:
    gc.set_threshold(20_000)  # Migrations and imports make objects by the million.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal that can't show a name mustn't fail the command.
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    _read_settings_file()
    if sys.argv[1:2] != ["makemigrations"]:
        os.umask(0o077)  # The database holds secrets and patient reports.
    if sys.argv[1:2] == ["demo"] and not os.environ.get("DIVERTBOARD_DATA"):
        os.environ["DIVERTBOARD_DATA"] = str(default_folder("divertboard-demo"))
    if sys.argv[1:2] == ["demo"]:
        os.environ.pop("REDIS_URL", None)  # The demo needs no other process.
    try:
        # Django would hide a settings error behind "Unknown command".
        import portal.settings  # noqa: F401
    except ImproperlyConfigured as error:
        sys.exit(f"Divertboard can't start: {error}")
    if sys.argv[1:] in ([], ["-h"], ["--help"]):
        _list_commands()
    else:
        execute_from_command_line(["divertboard", *sys.argv[1:]])


def _read_settings_file() -> None:
    if sys.argv[1:2] == ["--env"] and sys.argv[2:]:
        try:
            read_file(sys.argv[2])
        except ImproperlyConfigured as error:
            sys.exit(f"Divertboard {error}")
        del sys.argv[1:3]


def _list_commands() -> None:
    django.setup()
    print("Usage: divertboard [--env FILE] COMMAND [--help]\n")
    for name, app in sorted(get_commands().items()):
        if app in settings.OUR_APPS:
            print(f"  {name:<20}{load_command_class(app, name).help}")
    print("\n`divertboard help` also lists Django's own commands.")
