import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("region", "0002_policy"),
    ]

    operations = [
        migrations.AddField(
            model_name="region",
            name="shift_hours",
            field=models.PositiveSmallIntegerField(
                default=12,
                help_text="From choosing a unit, with or without signal. With 0, it signs out when idle, like any other.",
                validators=[django.core.validators.MaxValueValidator(72)],
                verbose_name="a crew's phone stays signed in for (hours)",
            ),
        ),
    ]
