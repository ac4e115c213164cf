"""Which certgen this is. The version changes whenever a result can: docs/upgrading.md tells labs how."""

import json
import subprocess
from contextlib import suppress
from importlib.metadata import distributions
from pathlib import Path

VERSION = "0.2.0"


def build(root: Path = Path(__file__).parents[1]) -> str | None:
    """What the package in the folder `root` was made from, where that is known.

    That is a commit, with "-dirty" after it if a checkout has changes, or else the hash of a wheel.
    """
    if (root / ".git").exists():
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            return subprocess.run(
                command, cwd=root, capture_output=True, text=True, check=True
            ).stdout.strip()
    for installed in distributions(name="certgen", path=[str(root)]):
        # The installer writes this file, as PEP 610 lays down.
        origin = json.loads(installed.read_text("direct_url.json") or "{}")
        if digest := origin.get("archive_info", {}).get("hashes", {}).get("sha256"):
            return f"sha256:{digest}"
        return origin.get("vcs_info", {}).get("commit_id")
    return None
