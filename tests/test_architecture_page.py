"""The page that a newcomer starts from stays true."""

import re
from pathlib import Path

from tests.releases.surface import source_files

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs/architecture.md").read_text()


def test_every_file_that_it_names_exists():
    named = re.findall(r"`((?:portal|divert|dispatch|static|tests)/[\w/.]*)`", PAGE)
    assert "divert/services/status.py" in named
    assert [path for path in named if not (ROOT / path).exists()] == []


def test_it_lists_every_extension_point():
    declared = re.findall(r"(?m)^(\w+) = ExtensionPoint", "".join(path.read_text() for _, path in source_files()))
    assert "JOBS" in declared
    assert [name for name in declared if f"`{name}`" not in PAGE] == []
