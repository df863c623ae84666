from django.db import migrations

REFUSE = "RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' cannot change';"
LET_DELETE = (
    "IF TG_OP = 'DELETE' AND current_setting('crosscut.deleting', true) = 'on' THEN RETURN OLD; END IF;"
)
FUNCTION = "CREATE OR REPLACE FUNCTION planner_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {} END $$"


class Migration(migrations.Migration):
    dependencies = [("planner", "0003_routers_leases_and_names")]

    operations = [
        migrations.RunSQL([FUNCTION.format(LET_DELETE + REFUSE)], [FUNCTION.format(REFUSE)]),
        migrations.RunSQL(
            "CREATE TRIGGER immutable BEFORE UPDATE OR DELETE ON planner_matrix "
            "FOR EACH ROW EXECUTE FUNCTION planner_refuse_change()",
            "DROP TRIGGER immutable ON planner_matrix",
        ),
    ]
