"""Brings the supplied catalogues up to date with the phrases in the code and the templates.

Run it after changing a phrase, then fill in the entries that it leaves empty.
"""

import ast
from collections.abc import Iterator
from pathlib import Path

from babel.messages.pofile import read_po
from jinja2 import Environment, nodes

from certgen.wording.catalogue_template import new_catalogue, spelt
from certgen.wording.phrases import Phrase

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "certgen" / "wording" / "languages"
HEADING = "# Model-made translations for certgen. A lab should review them before it signs."
# The fields of a phrase that each of a template's functions takes, in order.
TEMPLATE_CALLS = {"_": ("english",), "ngettext": ("english", "plural"), "pgettext": ("context", "english")}


def in_code(path: Path) -> Iterator[Phrase]:
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Call) and getattr(node.func, "id", None) == "Phrase":
            named = {word.arg: ast.literal_eval(word.value) for word in node.keywords}
            yield Phrase(*map(ast.literal_eval, node.args), **named)


def in_template(path: Path) -> Iterator[Phrase]:
    for call in Environment().parse(path.read_text("utf-8")).find_all(nodes.Call):
        if names := TEMPLATE_CALLS.get(getattr(call.node, "name", "")):
            yield Phrase(**{name: text.as_const() for name, text in zip(names, call.args, strict=False)})


def phrases() -> dict[Phrase, str]:
    """Each phrase, and the first file that has it."""
    code = [path for path in sorted(ROOT.glob("certgen/**/*.py")) if "sentences" in path.as_posix()]
    templates = [path for path in sorted(ROOT.glob("templates/**/*.html")) if "workbench" not in path.parts]
    found: dict[Phrase, str] = {}
    for paths, extract in ((templates, in_template), (code, in_code)):
        for path in paths:
            for phrase in extract(path):
                found.setdefault(phrase, path.relative_to(ROOT).as_posix())
    return found


def update(path: Path, found: dict[Phrase, str]) -> int:
    """Rewrite one catalogue, and count what it still lacks."""
    with path.open("rb") as stream:
        old = read_po(stream)
    new = new_catalogue(path.stem, HEADING)
    for phrase, place in found.items():
        english = (phrase.english, phrase.plural) if phrase.plural else phrase.english
        known = old.get(phrase.english, phrase.context)
        translation = known.string if known and known.id == english else None
        new.add(english, translation, [(place, None)], context=phrase.context)
    path.write_bytes(spelt(new))
    return sum(not any(message.string or ()) for message in new)


if __name__ == "__main__":
    every = phrases()
    for catalogue in sorted(FOLDER.glob("*.po")):
        print(f"{catalogue.name}: {update(catalogue, every)} of {len(every)} phrases to translate")
