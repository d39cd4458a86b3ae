from portal.people.importer import PeopleImporter
from portal.tables.command import ImportCommand


class Command(ImportCommand):
    importer = PeopleImporter
