"""What a package holds. This is stored format, which docs/field-format.md describes."""

from typing import Annotated, Any, Literal

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from certgen.lab.accounts.roles import Role
from certgen.lab.workspace.folders import IDENTIFIER

FORMAT = 1
# The action of a laptop's event that holds a job. The office's event that wraps it has it too.
JOB_EVENT = "field-job"

Hex = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]
Count = Annotated[int, Field(ge=0, lt=2**31)]
# Each file's SHA-256, by its name.
Hashes = dict[str, Hex]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Header(Part):
    """`lab` is the office's public key, and `signer` that of whoever made the package."""

    format: int
    to: Literal["office", "laptop"]
    lab: Hex
    laptop: str = Field(max_length=40)
    signer: Hex
    made: AwareDatetime


class Submission(Part):
    """A job that waits for a signatory, or that one has approved and not issued."""

    account: str
    measured_by: str | None
    note: str
    accept: dict[str, str]


class TravellingJob(Part):
    """`bases` are the states of its files that the sender knows the receiver to have had.

    `certificates` are those that came from it, and `is_issued` says that the last did so as it stands.
    """

    id: str = Field(pattern=f"^{IDENTIFIER.pattern}$")
    title: str
    files: Hashes
    history: Hex
    owner: str
    measurers: list[str]
    visit: str
    bases: list[Hashes] = []
    certificates: list[str] = []
    is_issued: bool = False
    is_put_away: bool = False
    is_finished: bool = False
    submission: Submission | None = None


class SharedEntry(Part):
    """An entry of the register."""

    id: str
    type: Literal["customer", "site", "contact", "item", "imported", "instrument", "calibration"]
    values: dict[str, str]


class Customer(Part):
    """`entries` start with the customer's own, and each comes after the one that it belongs to."""

    id: str
    entries: list[SharedEntry]


class Person(Part):
    """`stamp` changes with the password."""

    name: str
    full_name: str
    role: Role
    password_hash: str
    stamp: Count


class Held(Part):
    """The last event that the office holds of a branch of the laptop's chain."""

    position: Count
    sha256: Hex


class Standing(Part):
    """What the office has made of one of the laptop's certificates."""

    pdf_sha256: Hex
    is_valid: bool
    replaced_by: str | None


class Counted(Part):
    """The highest number that the office holds of one of the laptop's series."""

    number: str
    series: str
    counter: Count


class ToLaptop(Part):
    """`serial` rises with each package. `secret` is the laptop's own key, until it has first reported."""

    serial: Count
    secret: Hex | None
    held: list[Held]
    counted: list[Counted]
    standings: list[Standing]
    lab_files: Hashes
    people: list[Person]
    needs_two_people: bool
    instruments: list[SharedEntry]
    customers: list[Customer]
    jobs: list[TravellingJob]


class ToOffice(Part):
    """`entries` are consecutive events, as their exact text. `seen` is the newest `serial` received.

    `mentioned` are the register's entries that those events refer to, as they were before them.
    """

    seen: Count
    entries: list[str]
    mentioned: list[SharedEntry]


class LaptopEvent(BaseModel):
    """What the office needs of any event in `entries`."""

    format: int
    sequence: Count
    previous: Hex
    action: str
    number: str
    by: str
    at: AwareDatetime
    reason: str | None
    ends: str | None
    certificate: dict[str, Any] | None
