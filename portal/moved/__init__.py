"""What an earlier release offered under another name. Old imports are forwarded; Divertboard itself uses none."""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from inspect import Signature, signature
from operator import attrgetter
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from portal.moved.table import ATTRIBUTES, METHODS, MODULES, NAMES


@cache
def resolve(target: str) -> Any:
    """What a line of the table points at. One that ends in brackets is called."""
    found = resolve_name(target.removesuffix("()"))
    return found() if target.endswith("()") else found


def _as_method(function: Any) -> Any:
    """The function, with its first argument named `self`."""

    def method(*args: Any, **kwargs: Any) -> Any:
        return function(*args, **kwargs)

    first, *rest = signature(function).parameters.values()
    vars(method)["__signature__"] = Signature([first.replace(name="self"), *rest])
    return method


def _forward_methods(module: ModuleType) -> None:
    for path, methods in METHODS.items():
        module_name, _, class_name = path.partition(":")
        if module_name == module.__name__:
            for old, new in methods.items():
                setattr(getattr(module, class_name), old, _as_method(resolve_name(new)))


def _forward_names(old: str, module: ModuleType) -> None:
    def find(name: str) -> Any:
        if name not in NAMES[old]:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return resolve(NAMES[old][name])

    if old in NAMES:
        vars(module)["__getattr__"] = find


def _forward_attributes(module: ModuleType) -> None:
    for path, renamed in ATTRIBUTES.items():
        module_name, _, class_name = path.partition(":")
        if module_name == module.__name__:
            for old, new in renamed.items():
                cls = getattr(module, class_name)
                # A method or a property is on the class; anything else is set on each instance.
                setattr(cls, old, vars(cls).get(new) or property(attrgetter(new)))


class _OldModule(Loader):
    """For a module that has moved or gone. One that moved is the very same module under both names."""

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in MODULES:
            module = sys.modules[old] = import_module(MODULES[old])
        _forward_names(old, module)


class _SmallerModule(SourceFileLoader):
    """For a module that is still there, but has lost some names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward_names(module.__name__, module)
        _forward_attributes(module)
        _forward_methods(module)


_CONCERNED = {*MODULES, *NAMES, *(path.partition(":")[0] for path in [*ATTRIBUTES, *METHODS])}


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in _CONCERNED:
            return None
        spec = PathFinder.find_spec(name, path)
        # A folder that holds only old bytecode has no origin.
        if name in MODULES or spec is None or spec.origin is None:
            return ModuleSpec(name, _OldModule())
        spec.loader = _SmallerModule(name, spec.origin)
        return spec


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
