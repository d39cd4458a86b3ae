"""What the console adds to the example region."""

from dispatch.console.demo.history import invent_history
from dispatch.console.demo.shift import begin, other_console

__all__ = ["begin", "invent_history", "other_console"]
