"""How an app adds its part of the example region."""

from collections.abc import Callable
from datetime import datetime

from portal.core.extensions import ExtensionPoint

# Each is given the time. The first two run once, in this order, and the third at every start of the demo.
RECORDS = ExtensionPoint[Callable[[datetime], None]]()
HISTORY = ExtensionPoint[Callable[[datetime], None]]()
FRESHENERS = ExtensionPoint[Callable[[datetime], None]]()
