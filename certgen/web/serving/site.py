"""Where the workbench is reached: on this computer alone, or from others through TLS."""

import ipaddress
import re
from dataclasses import dataclass

from certgen.errors import InputError

LOOPBACK = "127.0.0.1"

_HOST_HEADER = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::[0-9]{1,5})?")
_NAME = re.compile(r"(\*\.)?[a-z0-9_-]+(\.[a-z0-9_-]+)*")


@dataclass(frozen=True)
class Site:
    """`names` are those that browsers may use. `proxy` is the one address that may connect, if any."""

    names: tuple[str, ...] = (LOOPBACK, "localhost")
    is_shared: bool = False
    proxy: str | None = None

    @property
    def scheme(self) -> str:
        return "https" if self.is_shared else "http"

    def answers_at(self, host_header: str) -> bool:
        match = _HOST_HEADER.fullmatch(host_header.lower())
        return match is not None and self.covers(match[1] or match[2])

    def covers(self, name: str) -> bool:
        name = plain_address(name) or name
        return name in self.names or f"*.{name.partition('.')[2]}" in self.names


def plain_address(text: str) -> str | None:
    """An IP address in its one spelling; None for anything else."""
    try:
        address = ipaddress.ip_address(text.strip("[]"))
    except ValueError:
        return None
    return str(getattr(address, "ipv4_mapped", None) or address)


def checked_name(text: str) -> str:
    name = plain_address(text) or text.lower()
    if not (plain_address(text) or _NAME.fullmatch(name)):
        raise InputError(
            f"{text[:80]!r} is not a computer's name",
            place="--name",
            remedy="Give it without https:// or a port, as in bench.lab.example",
        )
    return name
