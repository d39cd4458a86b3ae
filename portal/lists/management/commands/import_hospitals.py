from portal.lists.importer import HospitalImporter
from portal.tables.command import ImportCommand


class Command(ImportCommand):
    importer = HospitalImporter
