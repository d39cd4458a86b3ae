from dispatch.incidents.importers.run_cards import RunCardImporter
from portal.tables.command import ImportCommand


class Command(ImportCommand):
    importer = RunCardImporter
