import django.core.validators
from django.db import migrations, models

import portal.region.models.policy


class Migration(migrations.Migration):
    dependencies = [
        ("region", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Capability",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=40)),
                (
                    "code",
                    models.SlugField(
                        help_text="Its name in the API. It can't be changed later.", max_length=40, unique=True
                    ),
                ),
                (
                    "position",
                    models.PositiveSmallIntegerField(
                        default=100,
                        validators=[django.core.validators.MaxValueValidator(32767)],
                        verbose_name="place in lists",
                    ),
                ),
                (
                    "levels",
                    models.JSONField(
                        blank=True, default=list, validators=[portal.region.models.policy.validate_short_texts]
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "capabilities",
                "ordering": ["position", "name"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="center",
            name="is_authority",
            field=models.BooleanField(
                default=False,
                help_text="Its dispatchers answer requests for approval, and can impose a divert or force a hospital open.",
                verbose_name="authority",
            ),
        ),
        migrations.AddField(
            model_name="hospital",
            name="capability_levels",
            field=models.JSONField(blank=True, default=dict, editable=False),
        ),
        migrations.AddField(
            model_name="hospital",
            name="zip_code",
            field=models.CharField(
                blank=True,
                max_length=10,
                validators=[
                    django.core.validators.RegexValidator("^[0-9]{5}(-[0-9]{4})?$", "Use five digits, like 17602.")
                ],
                verbose_name="ZIP code",
            ),
        ),
        migrations.AddField(
            model_name="hospital",
            name="zip_latitude",
            field=models.FloatField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="hospital",
            name="zip_longitude",
            field=models.FloatField(blank=True, editable=False, null=True),
        ),
        migrations.AddField(
            model_name="region",
            name="request_minutes",
            field=models.PositiveSmallIntegerField(
                default=15,
                help_text="Only for diverts that need approval.",
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(1440),
                ],
                verbose_name="a request for approval lapses after (minutes)",
            ),
        ),
    ]
