import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0001_initial"),
        ("divert", "0005_time_critical"),
        ("patching", "0004_policy"),
        ("region", "0003_shifts"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="trip",
            name="bay",
            field=models.CharField(blank=True, max_length=20),
        ),
        migrations.AddField(
            model_name="trip",
            name="mechanism",
            field=models.CharField(blank=True, max_length=200, verbose_name="mechanism"),
        ),
        migrations.AddField(
            model_name="trip",
            name="onset",
            field=models.CharField(blank=True, max_length=40, verbose_name="onset or last known well"),
        ),
        migrations.AddField(
            model_name="trip",
            name="stroke_scale",
            field=models.CharField(blank=True, max_length=60, verbose_name="stroke scale"),
        ),
        migrations.CreateModel(
            name="Team",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "name",
                    models.CharField(help_text="Its messages start with this, such as Cath lab team.", max_length=60),
                ),
                (
                    "channel",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="alerts.channel", verbose_name="send to"
                    ),
                ),
                (
                    "hospital",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="teams", to="region.hospital"
                    ),
                ),
                (
                    "need",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="divert.need"),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="TripMessage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField()),
                (
                    "sender",
                    models.CharField(
                        choices=[("crew", "Crew"), ("center", "Dispatch"), ("hospital", "ED")], max_length=8
                    ),
                ),
                ("text", models.CharField(max_length=200)),
                (
                    "actor",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="messages", to="patching.trip"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Activation",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(db_index=True)),
                ("answered_at", models.DateTimeField(null=True)),
                ("stood_down_at", models.DateTimeField(null=True)),
                (
                    "need",
                    models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name="+", to="divert.need"),
                ),
                (
                    "trip",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="activations", to="patching.trip"
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("stood_down_at", None)), fields=("trip",), name="one_activation"
                    )
                ],
            },
        ),
    ]
