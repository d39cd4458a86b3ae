from divert.importer import DivertImporter
from portal.tables.command import ImportCommand


class Command(ImportCommand):
    importer = DivertImporter
