from itertools import islice

from django.db import migrations

STANDARD = [
    {"code": "free_beds", "name": "Free ED beds", "is_active": True, "for_crews": True},
    {"code": "waiting", "name": "Patients waiting", "is_active": True, "for_crews": True},
    {"code": "ed_census", "name": "ED census", "loinc": "112508-7"},
    {"code": "ed_beds", "name": "ED beds", "is_total": True},
    {"code": "ed_admitted", "name": "Admitted, still in the ED", "loinc": "112507-9"},
    {"code": "hospital_beds", "name": "Hospital beds", "is_total": True, "most": 5000},
    {"code": "ed_ventilated", "name": "On a ventilator in the ED", "most": 200},
    {"code": "longest_admit_hours", "name": "Longest admit wait (h)", "has_decimals": True, "most": 720},
    {"code": "last_door_to_bed_hours", "name": "Last door to bed (h)", "has_decimals": True, "most": 72},
]


def add_measures(apps, schema_editor=None):
    database = schema_editor.connection.alias if schema_editor else "default"
    Measure = apps.get_model("divert", "Measure")
    Measure.objects.using(database).bulk_create(
        Measure(position=10 * place, **({"is_active": False} | fields)) for place, fields in enumerate(STANDARD, 1)
    )


def copy_capacity(apps, schema_editor):
    """Each post becomes a reading, and a hospital's latest becomes what stands."""
    database = schema_editor.connection.alias
    Capacity, Load, Reading = (apps.get_model("divert", name) for name in ("Capacity", "Load", "Reading"))
    loads = {}
    posts = Capacity.objects.using(database).order_by("pk").iterator()
    while batch := list(islice(posts, 1000)):
        readings = []
        for post in batch:
            given = {"free_beds": post.free_beds, "waiting": post.waiting}
            values = {code: value for code, value in given.items() if value is not None}
            if values:
                whose = {"hospital_id": post.hospital_id, "actor_id": post.actor_id}
                readings.append(Reading(at=post.at, values=values, waiting=post.waiting, **whose))
            loads[post.hospital_id] = Load(
                hospital_id=post.hospital_id,
                latest={code: [value, post.at.timestamp(), None] for code, value in values.items()},
                notice=post.notice,
                notice_at=post.at,
                watched_since=post.at,
            )
        Reading.objects.using(database).bulk_create(readings)
    Load.objects.using(database).bulk_create(loads.values())


class Migration(migrations.Migration):
    dependencies = [("divert", "0007_measures_and_bulletins")]
    operations = [
        migrations.RunPython(add_measures, migrations.RunPython.noop),
        migrations.RunPython(copy_capacity, migrations.RunPython.noop),
    ]
