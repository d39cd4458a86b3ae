"""Loads our templates without their indentation, which is a third of the board's bytes."""

import re

from django.template import Origin
from django.template.loaders import filesystem

INDENTATION = re.compile(r"\n\s+")


class Loader(filesystem.Loader):
    """No template of ours writes lines into a `pre` or a `textarea`, where white space would show."""

    def get_contents(self, origin: Origin) -> str:
        return INDENTATION.sub("\n", super().get_contents(origin))
