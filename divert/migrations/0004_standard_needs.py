from django.db import migrations

CAPABILITIES = [
    ("trauma", "Trauma center", ["1", "2", "3", "4"]),
    ("pediatric_trauma", "Pediatric trauma", []),
    ("stroke", "Stroke", ["ready", "primary", "thrombectomy", "comprehensive"]),
    ("pci", "PCI", []),
    ("burn", "Burn", []),
    ("pediatric", "Pediatric", []),
    ("ob", "OB", []),
    ("psychiatric", "Psychiatric", []),
]
NEEDS = [
    ("general", "General", None),
    ("trauma", "Trauma", "trauma"),
    ("stroke", "Stroke or head injury", "stroke"),
    ("stemi", "STEMI", "pci"),
    ("burn", "Burn", "burn"),
    ("ob", "OB", None),
    ("pediatric", "Pediatric", None),
    ("psychiatric", "Psychiatric", None),
    ("direct", "Direct admission", None),
]
# What each standard type has always covered, in a region where it matters to crews.
COVERS = {
    "ed": ["general", "stroke", "stemi", "burn", "ob", "pediatric", "psychiatric"],
    "trauma": ["trauma"],
    "ct_neuro": ["stroke"],
    "ob_gyn": ["ob"],
    "pediatrics": ["pediatric"],
    "psychiatric": ["psychiatric"],
}


def add_needs(apps, schema_editor=None):
    database = schema_editor.connection.alias if schema_editor else None

    def records(app, model):
        return apps.get_model(app, model).objects.using(database)

    for position, (code, name, levels) in enumerate(CAPABILITIES, start=1):
        fields = {"name": name, "levels": levels, "position": position * 10}
        records("region", "Capability").get_or_create(code=code, defaults=fields)
    for position, (code, name, requires) in enumerate(NEEDS, start=1):
        fields = {"name": name, "requires_id": requires, "position": position * 10}
        records("divert", "Need").get_or_create(code=code, defaults=fields)
    for code, covers in COVERS.items():
        records("divert", "DivertType").filter(code=code, matters_to_crews=True).update(covers=covers)
    for kind in records("divert", "DivertType").all():
        running = records("divert", "Divert").filter(type=kind, slot__isnull=False)
        running.update(terms={"matters_to_crews": kind.matters_to_crews, "covers": kind.covers})


class Migration(migrations.Migration):
    dependencies = [("divert", "0003_policy"), ("region", "0002_policy")]
    operations = [migrations.RunPython(add_needs, migrations.RunPython.noop)]
