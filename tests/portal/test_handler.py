"""Open streams keep little, since the whole process waits while the garbage collector reads it."""

import subprocess
import sys

from portal.live import handler


def test_a_remembered_route_keeps_none_of_the_patterns_that_were_tried():
    match = handler._route("/crew/7/")
    assert match is handler._route("/crew/7/")
    assert not match.tried


def test_starting_leaves_few_context_variables_for_each_stream_to_copy():
    count = "import contextvars, portal.asgi; print(len(contextvars.copy_context()))"
    printed = subprocess.run([sys.executable, "-c", count], capture_output=True, text=True, check=True).stdout
    assert int(printed) < 5
