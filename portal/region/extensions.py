"""What this app adds to the layers below it."""

from portal.core import examples
from portal.region import demo

examples.RECORDS.add(demo.load)
