"""Alembic migrations. None may rewrite a row of ``events`` or ``files``."""

from pathlib import Path

from alembic import command, op
from alembic.config import Config
from sqlalchemy import Connection, text


def upgrade(connection: Connection, revision: str = "head") -> None:
    """Bring the archive to the newest format, inside the caller's transaction."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    command.upgrade(config, revision)


def guard(table: str, *unique: tuple[str, ...]) -> None:
    """Triggers that refuse any change to a table's rows. `unique` are the columns of each of its keys."""
    if op.get_bind().dialect.name == "postgresql":
        for change in ("update", "delete", "truncate"):
            name = f"{table}_no_{change}"
            op.execute(f"CREATE TRIGGER {name} BEFORE {change} ON {table} EXECUTE FUNCTION certgen_refuse()")
            op.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {name}")
        return
    refuse = "BEGIN SELECT RAISE(ABORT, 'certgen: nothing issued is ever changed or deleted'); END"
    matches = (" AND ".join(f"{column} = NEW.{column}" for column in key) for key in (("rowid",), *unique))
    clash = " OR ".join(f"EXISTS (SELECT 1 FROM {table} WHERE {match})" for match in matches)
    op.execute(f"CREATE TRIGGER {table}_no_update BEFORE UPDATE ON {table} {refuse}")
    op.execute(f"CREATE TRIGGER {table}_no_delete BEFORE DELETE ON {table} {refuse}")
    op.execute(f"CREATE TRIGGER {table}_no_replace BEFORE INSERT ON {table} WHEN {clash} {refuse}")


def share_rights(*tables: str, rights: str = "SELECT, INSERT, UPDATE, DELETE") -> None:
    """For a migration on PostgreSQL: the roles that may issue, or read, may do so in its new tables too."""
    connection = op.get_bind()
    if connection.dialect.name != "postgresql":
        return
    holders = text(
        "SELECT CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END, privilege_type "
        "FROM pg_class, aclexplode(relacl) WHERE pg_class.oid = 'events'::regclass AND grantee <> relowner"
    )
    for role, held in connection.execute(holders).all():
        if granted := {"SELECT": "SELECT", "INSERT": rights}.get(held):
            connection.exec_driver_sql(f"GRANT {granted} ON {', '.join(tables)} TO {role}".replace("%", "%%"))
