import django.db.models.deletion
from django.db import migrations, models

import solver.kinds


class Migration(migrations.Migration):
    dependencies = [
        ("planner", "0003_routers_leases_and_names"),
        ("solver", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="nightlysettings",
            name="objective",
            field=models.CharField(default="cuts", max_length=10),
        ),
        migrations.AddField(
            model_name="nightlysettings",
            name="propose",
            field=models.CharField(default="recommended", max_length=12),
        ),
        migrations.AddField(
            model_name="nightlysettings",
            name="target_utilization",
            field=models.FloatField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="point",
            name="estimated_demands",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="point",
            name="terms",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="point",
            name="worst_lost_gbps",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="point",
            name="worst_utilization",
            field=models.FloatField(null=True),
        ),
        migrations.AlterField(
            model_name="point",
            name="evaluation",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="+", to="solver.evaluation"
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="baseline",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.PROTECT, related_name="+", to="planner.routing"
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="kind",
            field=models.CharField(choices=solver.kinds.choices, max_length=10),
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "topology",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="planner.topology",
                    ),
                ),
                ("state", models.CharField(max_length=64)),
                ("shares", models.BooleanField()),
                ("change", models.CharField(blank=True, max_length=10)),
                ("effect", models.TextField(blank=True)),
                ("doubts", models.JSONField(default=list)),
                (
                    "best",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="solver.point",
                    ),
                ),
                (
                    "proposal",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="solver.evaluation",
                    ),
                ),
            ],
        ),
    ]
