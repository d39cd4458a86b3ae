"""What this app adds to the layers below it."""

from portal.accounts import demo, sign_ins
from portal.clock.sweep import JOBS
from portal.core import examples

JOBS.add(sign_ins.clear_old_sign_ins)
examples.RECORDS.add(demo.load)
