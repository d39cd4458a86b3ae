from django.db import migrations
from django.db.models import OuterRef, Subquery


def name_units_centers(apps, schema_editor):
    Trip, Unit = apps.get_model("patching", "Trip"), apps.get_model("units", "Unit")
    trips = Trip.objects.using(schema_editor.connection.alias)
    trips.update(unit_center=Subquery(Unit.objects.filter(pk=OuterRef("unit")).values("center")))


class Migration(migrations.Migration):
    dependencies = [("patching", "0002_trip_links")]
    operations = [migrations.RunPython(name_units_centers, migrations.RunPython.noop)]
