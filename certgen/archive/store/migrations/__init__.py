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
