from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("divert", "0004_standard_needs"),
    ]

    operations = [
        migrations.AddField(
            model_name="need",
            name="asks",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="need",
            name="is_time_critical",
            field=models.BooleanField(
                default=False,
                help_text="The ED gets its own sound and look, and its team is told.",
                verbose_name="time-critical",
            ),
        ),
    ]
