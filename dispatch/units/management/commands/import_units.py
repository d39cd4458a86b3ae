from dispatch.units.importer import RosterImporter
from portal.tables.command import ImportCommand


class Command(ImportCommand):
    importer = RosterImporter
