"""The secret keys that sign packages. Like passwords, they are never on the chain."""

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import Column, Connection, MetaData, Table, Text, delete, insert, select

from certgen.archive.store.database import RESTORE, DamagedArchive

# The name of the archive's own key. An office also holds a laptop's, until that laptop first reports.
OWN = ""

_keys = Table(
    "field_keys", MetaData(), Column("name", Text, primary_key=True), Column("secret", Text, nullable=False)
)


def new_secret() -> str:
    return Ed25519PrivateKey.generate().private_bytes_raw().hex()


def public_of(secret: str) -> str:
    return key_of(secret).public_key().public_bytes_raw().hex()


def key_of(secret: str) -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(bytes.fromhex(secret))


def find(connection: Connection, name: str) -> str | None:
    return connection.scalar(select(_keys.c.secret).where(_keys.c.name == name))


def own(connection: Connection) -> str:
    if not (secret := find(connection, OWN)):
        raise DamagedArchive(f"The archive has lost the key that signs its packages. {RESTORE}")
    return secret


def keep(connection: Connection, name: str, secret: str) -> None:
    connection.execute(insert(_keys), {"name": name, "secret": secret})


def forget(connection: Connection, name: str) -> None:
    connection.execute(delete(_keys).where(_keys.c.name == name))
