"""How upper layers plug into the portal without being imported by it.

An app offers a hook by having a module of the agreed name. docs/architecture.md lists them.
"""

from functools import cache
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from django.conf import settings


def _exists(path: str) -> bool:
    try:
        return bool(spec := find_spec(path)) and bool(spec and spec.origin)
    except ModuleNotFoundError:
        return False


@cache
def collect(module: str, name: str) -> list[Any]:
    """`name` from that module of every app that has it, lower layers first."""
    paths = [f"{app}.{module}" for app in settings.OUR_APPS if app != "portal.ops"]
    modules = [import_module(path) for path in paths if _exists(path)]
    return [getattr(found, name) for found in modules if hasattr(found, name)]


def gather(module: str, name: str) -> list[Any]:
    """The same for lists, joined into one."""
    return [item for items in collect(module, name) for item in items]
