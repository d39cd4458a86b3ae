import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import portal.region.models.policy


class Migration(migrations.Migration):
    dependencies = [
        ("divert", "0002_standard_types"),
        ("region", "0002_policy"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="AuthorityEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                ("recorded_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("requested", "requested"),
                            ("approved", "approved"),
                            ("refused", "refused"),
                            ("lapsed", "request lapsed"),
                            ("withdrawn", "request withdrawn"),
                            ("imposed", "imposed"),
                            ("forced_open", "Forced open"),
                            ("released", "No longer forced open"),
                        ],
                        max_length=12,
                    ),
                ),
                ("until", models.DateTimeField(blank=True, null=True)),
                ("reason", models.CharField(blank=True, max_length=500)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="DivertRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("mode", models.CharField(max_length=10)),
                ("minutes", models.PositiveIntegerField(blank=True, null=True)),
                ("reason", models.CharField(blank=True, max_length=500)),
                ("authorized_by", models.CharField(blank=True, max_length=150)),
                ("phoned_in_by", models.CharField(blank=True, max_length=150)),
                ("requested_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField(db_index=True)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("", "Waiting"),
                            ("approved", "Approved"),
                            ("refused", "Refused"),
                            ("lapsed", "Lapsed"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        default="",
                        max_length=10,
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Need",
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
            ],
            options={
                "ordering": ["position", "name"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="OpenOrder",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("started_at", models.DateTimeField()),
                ("ends_at", models.DateTimeField(db_index=True)),
            ],
        ),
        migrations.RemoveConstraint(
            model_name="divert",
            name="open_diverts_hold_a_slot",
        ),
        migrations.AddField(
            model_name="area",
            name="ends_diverts",
            field=models.BooleanField(
                default=False,
                help_text="Only with a fixed time. Otherwise the diverts stay on the board, overridden.",
                verbose_name="an overload ends ED diverts and bars new ones",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="warns_staff",
            field=models.BooleanField(
                default=False, verbose_name="tell staff when one more ED divert would start an overload"
            ),
        ),
        migrations.AddField(
            model_name="divert",
            name="closes",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="divert",
            name="terms",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="closes",
            field=models.BooleanField(
                default=False,
                help_text="For a fire or a flood. It covers every need, even in an overload.",
                verbose_name="closes the hospital",
            ),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="cool_off_minutes",
            field=models.PositiveIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(10080),
                ],
                verbose_name="wait before the next (minutes)",
            ),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="covers",
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="most_minutes",
            field=models.PositiveIntegerField(
                blank=True,
                help_text="With renewals. Diverts less than 15 minutes apart count as one.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(1),
                    django.core.validators.MaxValueValidator(10080),
                ],
                verbose_name="longest unbroken time (minutes)",
            ),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="needs_approval",
            field=models.BooleanField(
                default=False, help_text="It starts when an administrator, or a center that is an authority, approves."
            ),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="needs_authorizer",
            field=models.BooleanField(default=False, verbose_name="staff must name who authorized it"),
        ),
        migrations.AddField(
            model_name="diverttype",
            name="reasons",
            field=models.JSONField(
                blank=True, default=list, validators=[portal.region.models.policy.validate_short_texts]
            ),
        ),
        migrations.AddField(
            model_name="overload",
            name="bars_diverts",
            field=models.BooleanField(default=False),
        ),
        migrations.AlterField(
            model_name="divert",
            name="outcome",
            field=models.CharField(
                blank=True,
                choices=[
                    ("", "Still active"),
                    ("expired", "Expired"),
                    ("ended", "Ended early"),
                    ("replaced", "Replaced"),
                    ("overruled", "Forced open"),
                    ("suspended", "Ended by an overload"),
                    ("unknown", "Not recorded"),
                ],
                default="",
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="divertevent",
            name="kind",
            field=models.CharField(
                choices=[
                    ("declared", "Declared"),
                    ("renewed", "Renewed"),
                    ("ended", "Ended"),
                    ("replaced", "Replaced"),
                    ("expired", "Expired"),
                    ("overruled", "Overruled"),
                    ("suspended", "ended by an overload"),
                    ("entered", "entered late"),
                    ("voided", "Voided"),
                ],
                max_length=10,
            ),
        ),
        migrations.AlterField(
            model_name="diverttype",
            name="position",
            field=models.PositiveSmallIntegerField(
                default=100, validators=[django.core.validators.MaxValueValidator(32767)], verbose_name="place in lists"
            ),
        ),
        migrations.AddConstraint(
            model_name="divert",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("outcome", ""), ("slot__isnull", False), ("slot__range", (1, 3))),
                    models.Q(("closes", True), ("outcome", ""), ("slot__gt", 3), ("slot__isnull", False)),
                    models.Q(models.Q(("outcome", ""), _negated=True), ("slot__isnull", True)),
                    _connector="OR",
                ),
                name="open_diverts_hold_a_slot",
            ),
        ),
        migrations.AddField(
            model_name="authorityevent",
            name="actor",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="authorityevent",
            name="divert",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="authority_events",
                to="divert.divert",
            ),
        ),
        migrations.AddField(
            model_name="authorityevent",
            name="hospital",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="authority_events", to="region.hospital"
            ),
        ),
        migrations.AddField(
            model_name="authorityevent",
            name="type",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="divert.diverttype",
            ),
        ),
        migrations.AddField(
            model_name="divertrequest",
            name="hospital",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="divert_requests", to="region.hospital"
            ),
        ),
        migrations.AddField(
            model_name="divertrequest",
            name="requested_by",
            field=models.ForeignKey(
                blank=True,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="divertrequest",
            name="type",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="divert.diverttype"
            ),
        ),
        migrations.AddField(
            model_name="need",
            name="requires",
            field=models.ForeignKey(
                blank=True,
                help_text="Crews are told that a hospital without this isn't suited.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="region.capability",
                to_field="code",
            ),
        ),
        migrations.AddField(
            model_name="openorder",
            name="hospital",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="open_orders", to="region.hospital"
            ),
        ),
        migrations.AddConstraint(
            model_name="divertrequest",
            constraint=models.UniqueConstraint(
                condition=models.Q(("outcome", "")), fields=("hospital", "type"), name="one_request_per_type"
            ),
        ),
        migrations.AddConstraint(
            model_name="openorder",
            constraint=models.CheckConstraint(
                condition=models.Q(("started_at__lte", models.F("ends_at"))), name="order_times_in_order"
            ),
        ),
    ]
