"""What an earlier release offered under another name. Old imports are forwarded; Divertboard itself uses none."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# A whole module that moved: its old name, and its new.
MODULES: dict[str, str] = {}

# For each old module, the names that left it and where each is now.
NAMES: dict[str, dict[str, str]] = {
    "dispatch.incidents.plugs": {"before_trip_lock": "dispatch.patching.services.trips:locked"},
    "dispatch.incidents.services.transport": {"withdraw": "portal.moved:_withdraw", "follow": "portal.moved:_follow"},
}


def _withdraw(incident: Any, course: Any) -> None:
    """Rebuilding an incident now does this."""
    resolve_name("dispatch.incidents.services.record:rebuild")(incident)


def _follow(response: Any, run: Any) -> str:
    """Rebuilding an incident now does this too."""
    _withdraw(response.incident, None)
    flag = f"Unknown hospital {response.hospital}"
    return flag if flag in response.incident.flags else ""


def _forward(module: ModuleType) -> None:
    old = module.__name__

    def find(name: str) -> Any:
        if name in NAMES.get(old, {}):
            target = NAMES[old][name]
        elif old in MODULES and not name.startswith("__") and hasattr(import_module(MODULES[old]), name):
            target = f"{MODULES[old]}:{name}"
        else:
            raise AttributeError(f"module {old!r} has no attribute {name!r}")
        warnings.warn(f"{old}.{name} is now {target}", DeprecationWarning, stacklevel=2)
        return resolve_name(target)

    vars(module)["__getattr__"] = find


class _ForwardingLoader(Loader):
    def __init__(self, real: Loader | None) -> None:
        self.real = real

    def __getattr__(self, name: str) -> Any:
        return getattr(self.real, name)

    def exec_module(self, module: ModuleType) -> None:
        if self.real:
            self.real.exec_module(module)
        _forward(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MODULES and name not in NAMES:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that holds only old bytecode would pass for a package.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _ForwardingLoader(None), is_package=True)
        spec.loader = _ForwardingLoader(spec.loader)
        return spec


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
