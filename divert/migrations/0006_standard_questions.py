from django.db import migrations

# None is asked until the region marks its need as time-critical.
ASKS = {"stemi": ["onset"], "stroke": ["onset", "stroke_scale"], "trauma": ["mechanism"]}


def add_questions(apps, schema_editor=None):
    database = schema_editor.connection.alias if schema_editor else None
    for code, asks in ASKS.items():
        apps.get_model("divert", "Need").objects.using(database).filter(code=code).update(asks=asks)


class Migration(migrations.Migration):
    dependencies = [("divert", "0005_time_critical")]
    operations = [migrations.RunPython(add_questions, migrations.RunPython.noop)]
