import django.db.models.deletion
from django.db import migrations, models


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
                ("digest", models.CharField(max_length=64)),
            ],
            options={
                "verbose_name_plural": "matrices",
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
    ]
