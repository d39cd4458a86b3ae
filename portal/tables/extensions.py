"""What this app adds to the layers below it."""

from portal.clock.sweep import JOBS
from portal.tables import uploads

JOBS.add(uploads.discard_uploads)
