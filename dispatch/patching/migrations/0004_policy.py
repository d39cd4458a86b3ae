import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("divert", "0003_policy"),
        ("patching", "0003_units_centers"),
    ]

    operations = [
        migrations.AddField(
            model_name="trip",
            name="need",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="divert.need",
                to_field="code",
            ),
        ),
        migrations.AddField(
            model_name="trip",
            name="verdict_then",
            field=models.CharField(blank=True, max_length=10),
        ),
    ]
