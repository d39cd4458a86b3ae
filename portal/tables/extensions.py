"""What this app adds to the layers below it."""

from portal.clock.sweep import JOBS
from portal.tables import uploads
from portal.web.navigation import MENU, Entry

JOBS.add(uploads.discard_uploads)
MENU.add(Entry("Past imports", "imports", "data", "What each one did, and a way to undo it.", order=80))
