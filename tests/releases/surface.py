"""What a program can be written against. `python -m tests.releases.surface` prints it for a new release."""

import inspect
import json
import os
import re
from importlib import import_module
from pathlib import Path

import django
from django.conf import settings
from django.core.management import get_commands, load_command_class
from django.db.models import Model
from django.forms import BaseForm
from django.urls import URLResolver, get_resolver
from django.views import View

PACKAGES = ["portal", "divert", "dispatch"]
# These are offered through their routes and commands.
NOT_OFFERED = {"views", "forms", "demo", "management", "migrations"}
SETTING = re.compile(r'"(DIVERTBOARD_[A-Z_]+|DATABASE_URL|REDIS_URL)"')


def source_files():
    """Each module's name and file."""
    for package in PACKAGES:
        folder = Path(import_module(package).__file__).parent
        for path in sorted(folder.rglob("*.py")):
            parts = path.relative_to(folder.parent).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__"), path


def commands():
    found = {}
    for name, app in sorted(get_commands().items()):
        if app in settings.OUR_APPS:
            parser = load_command_class(app, name).create_parser("divertboard", name)
            found[name] = sorted(word for action in parser._actions for word in action.option_strings or [action.dest])
    return found


def setting_names():
    return sorted({name for _, path in source_files() for name in SETTING.findall(path.read_text())})


def routes(patterns=None, prefix="/"):
    found = []
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if not isinstance(pattern, URLResolver):
            found.append(prefix + re.sub(r"<.*?>", "{}", str(pattern.pattern)))
        elif pattern.namespace != "admin":
            found += routes(pattern.url_patterns, prefix + str(pattern.pattern))
    return sorted(found)


def arguments(function):
    """As they would be written, such as `a, b=, *, c, **`. An equals sign marks one that is optional."""
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.KEYWORD_ONLY) and "*" not in words:
            words.append("*")
        if parameter.kind == parameter.VAR_KEYWORD:
            words.append("**")
        elif parameter.kind != parameter.VAR_POSITIONAL:
            words.append(parameter.name if parameter.default is parameter.empty else f"{parameter.name}=")
    if nameless := sum(each.kind == each.POSITIONAL_ONLY for each in inspect.signature(function).parameters.values()):
        words.insert(nameless, "/")
    return ", ".join(words)


def is_function(value):
    return inspect.isroutine(inspect.unwrap(value)) if callable(value) else False


def members(cls):
    """A class's own methods with their arguments, and its properties and fields with None."""
    if issubclass(cls, View | BaseForm):
        return
    for name, member in vars(cls).items():
        if name.startswith("_") and name != "__init__":
            continue
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            yield name, arguments(getattr(cls, name))
        elif isinstance(member, property) or type(member).__name__ == "cached_property":
            yield name, None
    if issubclass(cls, Model) and not cls._meta.abstract:
        for field in cls._meta.concrete_fields:
            yield field.name, None


def code():
    found = {}
    for module_name, _ in source_files():
        if NOT_OFFERED.intersection(module_name.split(".")):
            continue
        for name, value in vars(import_module(module_name)).items():
            if name.startswith("_") or getattr(value, "__module__", None) != module_name:
                continue
            if inspect.isclass(value):
                found[f"{module_name}:{name}"] = None
                found |= {f"{module_name}:{name}.{member}": takes for member, takes in members(value)}
            elif is_function(value) and not hasattr(value, "view_class"):
                found[f"{module_name}:{name}"] = arguments(value)
    return found


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    django.setup()
    whole = {"commands": commands(), "settings": setting_names(), "routes": routes(), "code": code()}
    print(json.dumps(whole, indent=1))
