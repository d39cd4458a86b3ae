from dispatch.incidents.importers.history import HistoryImporter
from portal.tables.command import ImportCommand


class Command(ImportCommand):
    importer = HistoryImporter
