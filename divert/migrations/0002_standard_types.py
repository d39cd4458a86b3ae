from django.db import migrations

TYPES = [
    ("ed", "ED", 120, "red", "The emergency department can't safely take more ambulance patients; trauma-center patients and direct admissions still come."),
    ("ct_neuro", "CT/Neuro", 480, "red", "No CT scan or neurological care for a stroke or a head injury."),
    ("trauma", "Trauma", 120, "blue", "This trauma center can't take another major trauma patient."),
    ("critical_care", "Critical Care", 480, "blue", "No critical care bed is free."),
    ("general_medical", "General Medical", 480, "blue", "No general medical bed is free."),
    ("general_surgery", "General Surgery", 480, "blue", "No general surgical bed is free."),
    ("ob_gyn", "OB/GYN", 480, "blue", "No obstetric or gynecological bed is free."),
    ("pediatrics", "Pediatrics", 480, "blue", "No bed for a child is free."),
    ("psychiatric", "Psychiatric Unit", 480, "blue", "No psychiatric bed is free."),
    ("total", "Total", 480, "blue", "No inpatient bed of any kind is free."),
]  # fmt: skip


def add_types(apps, schema_editor=None):
    database = schema_editor.connection.alias if schema_editor else None
    for position, (code, name, minutes, color, meaning) in enumerate(TYPES, start=1):
        apps.get_model("divert", "DivertType").objects.using(database).get_or_create(
            code=code,
            defaults={
                "name": name,
                "meaning": meaning,
                "limit_minutes": minutes,
                "color": color,
                "position": position * 10,
                "matters_to_crews": code in ("ed", "ct_neuro", "trauma"),
                "trauma_centers_only": code == "trauma",
            },
        )


class Migration(migrations.Migration):
    dependencies = [("divert", "0001_initial")]
    operations = [migrations.RunPython(add_types, migrations.RunPython.noop)]
