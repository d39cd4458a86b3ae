"""How upper layers plug into the portal without being imported by it.

An app offers a hook by having a module of the agreed name. docs/architecture.md lists them.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.conf import settings


@cache
def collect(module: str, name: str) -> list[Any]:
    """`name` from that module of every app that has it, lower layers first."""
    paths = [f"{app}.{module}" for app in settings.OUR_APPS if app != "portal"]
    modules = [import_module(path) for path in paths if find_spec(path)]
    return [getattr(found, name) for found in modules if hasattr(found, name)]


def gather(module: str, name: str) -> list[Any]:
    """The same for lists, joined into one."""
    return [item for items in collect(module, name) for item in items]
