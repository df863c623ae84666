import django.db.models.deletion
from django.db import migrations, models

import planner.timeline


class Migration(migrations.Migration):
    dependencies = [
        ("planner", "0002_history_is_immutable"),
    ]

    operations = [
        migrations.CreateModel(
            name="Matrix",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("demands", models.JSONField()),
                ("estimated", models.BooleanField()),
                ("assumptions", models.JSONField(default=list)),
                ("digest", models.CharField(max_length=64)),
            ],
            options={
                "verbose_name_plural": "matrices",
            },
        ),
        migrations.CreateModel(
            name="Survey",
            fields=[
                (
                    "revision",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="planner.networkrevision",
                    ),
                ),
                ("courses_digest", models.CharField(db_index=True, max_length=64)),
                ("trenches", models.JSONField(null=True)),
                ("drawn", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="TrenchDecision",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("trench", models.JSONField()),
                ("status", models.CharField(max_length=10)),
                ("group", models.CharField(blank=True, max_length=200)),
                ("failure_probability", models.FloatField(null=True)),
                ("created_at", models.DateTimeField(default=planner.timeline.now)),
                ("created_by", models.CharField(max_length=200)),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="link",
            name="link_has_two_ends",
        ),
        migrations.AddField(
            model_name="fiber",
            name="aliases",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="fiber",
            name="name",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="fiber",
            name="uids",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="link",
            name="a_router",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="link",
            name="b_router",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="link",
            name="leased",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="link",
            name="metric",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="link",
            name="risk_groups",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="network",
            name="archived_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="networkrevision",
            name="assumptions",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="networkrevision",
            name="left_out",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="networkrevision",
            name="succession",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="riskgroup",
            name="groups",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="routing",
            name="objective",
            field=models.CharField(default="cuts", max_length=10),
        ),
        migrations.AddField(
            model_name="site",
            name="roadm",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="site",
            name="transceiver",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="topology",
            name="archived_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddField(
            model_name="topologyrevision",
            name="assumptions",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="topologyrevision",
            name="demand_count",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="topologyrevision",
            name="same_links",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="planner.topologyrevision",
            ),
        ),
        migrations.AlterField(
            model_name="fiber",
            name="a",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.site"
            ),
        ),
        migrations.AlterField(
            model_name="fiber",
            name="b",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.site"
            ),
        ),
        migrations.AlterField(
            model_name="hop",
            name="fiber",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.fiber"
            ),
        ),
        migrations.AlterField(
            model_name="lightpath",
            name="link",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.link"
            ),
        ),
        migrations.AlterField(
            model_name="member",
            name="fiber",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.fiber"
            ),
        ),
        migrations.AddConstraint(
            model_name="link",
            constraint=models.CheckConstraint(
                condition=models.Q(("a", models.F("b")), ("a_router", models.F("b_router")), _negated=True),
                name="link_has_two_ends",
            ),
        ),
        migrations.AddField(
            model_name="topologyrevision",
            name="matrix",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.matrix"
            ),
        ),
        migrations.AddField(
            model_name="trenchdecision",
            name="network",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="trench_decisions",
                to="planner.network",
            ),
        ),
    ]
