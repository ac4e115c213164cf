"""Writes the table in docs/warnings.md from the catalogue of warnings."""

from pathlib import Path

from certgen.wording.warning_codes import CATALOGUE, Entry, Refusal

PAGE = Path(__file__).parents[1] / "docs" / "warnings.md"
HEAD = "| Code | Gravity | Refused | Means | Do |\n|---|---|---|---|---|\n"
REFUSED = {
    Refusal.NEVER: "",
    Refusal.STRICT: "If strict",
    Refusal.ALWAYS: "Always",
    Refusal.FINAL: "For good",
}


def row(entry: Entry) -> str:
    gravity = f"{entry.gravity} or doubt" if entry.may_decide else entry.gravity
    return f"| `{entry.code}` | {gravity} | {REFUSED[entry.refusal]} | {entry.meaning} | {entry.remedy} |\n"


def page() -> str:
    return PAGE.read_text("utf-8").partition(HEAD)[0] + HEAD + "".join(map(row, CATALOGUE.values()))


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
