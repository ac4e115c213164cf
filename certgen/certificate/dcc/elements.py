"""The DCC's building blocks. Its words stay findings until the whole is written, in the job's languages."""

import re
from dataclasses import dataclass
from typing import Any

from lxml import etree

from certgen.certificate.content import sentences
from certgen.certificate.content.results import Numbers
from certgen.metrology.uncertainty.budget import COVERAGE_PROBABILITY
from certgen.version import VERSION
from certgen.wording.phrases import Text, Translator, Value
from certgen.wording.rounding import cleaned

NAMESPACES = {"dcc": "https://ptb.de/dcc", "si": "https://ptb.de/si"}
CONFORMITY = {
    "pass": "pass",
    "conditional-pass": "conditionalPass",
    "undecided": "noPass",
    "conditional-fail": "conditionalFail",
    "fail": "fail",
}
METRE = r"\metre"

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Content:
    """Words, which become one dcc:content for each language."""

    words: Value


class Node:
    """An element of the DCC, or of D-SI for "si:tag". Children and attributes that are None are left out."""

    def __init__(self, tag: str, *children: "Node | Content | str | None", **attributes: str | None) -> None:
        self.tag = tag
        self.children = [child for child in children if child is not None]
        self.attributes = {key: value for key, value in attributes.items() if value}


def leaf(tag: str, value: object) -> Node | None:
    """A value, which is the same in every language."""
    return None if value is None or value == "" else Node(tag, str(value))


def words(tag: str, text: Value | None) -> Node | None:
    return Node(tag, Content(text)) if text else None


def named(text: Text | None) -> Node:
    return Node("name", Content(text or sentences.NOT_STATED()))


def quantity(
    name: Text,
    value: float,
    unit: str = METRE,
    *,
    meaning: str | None = None,
    tag: str = "quantity",
    stated: Numbers | None = None,
    metadata: Node | None = None,
) -> Node:
    uncertainty = None
    if stated and stated.expanded_uncertainty:
        expanded = Node(
            "si:expandedMU",
            leaf("si:valueExpandedMU", cleaned(stated.expanded_uncertainty)),
            leaf("si:coverageFactor", stated.coverage_factor),
            leaf("si:coverageProbability", round(COVERAGE_PROBABILITY, 4)),
        )
        uncertainty = Node("si:measurementUncertaintyUnivariate", expanded)
    real = Node("si:real", leaf("si:value", cleaned(value)), leaf("si:unit", unit), uncertainty)
    return Node(tag, named(name), real, metadata, refType=meaning)


def identifications(*entries: tuple[str, Text, str | None]) -> Node | None:
    """Each entry is an issuer, a name and a value."""
    found = [
        Node("identification", leaf("issuer", issuer), leaf("value", value), named(name))
        for issuer, name, value in entries
        if value
    ]
    return Node("identifications", *found) if found else None


def software(tag: str) -> Node:
    # PTB's rules allow a letter and then only numbers.
    release = "v" + ".".join(re.findall(r"\d+", VERSION)[:3])
    return Node(tag, Node("software", named("certgen"), leaf("release", release)))


def declared(
    name: Text, text: Value, *more: Node | None, tag: str = "statement", meaning: str | None = None
) -> Node:
    return Node(tag, named(name), words("declaration", text), *more, refType=meaning)


def conformity(tag: str, decision: str, text: Text, *more: Node) -> Node:
    status = leaf("conformity", CONFORMITY[decision])
    return declared(sentences.CONFORMITY(), text, status, *more, tag=tag, meaning="basic_conformity")


def language_codes(translator: Translator) -> dict[str, str]:
    """From ISO 639-1's code, which is all that the schema takes, to the translator's, such as "pt_BR"."""
    codes: dict[str, str] = {}
    for code in translator.codes:
        codes.setdefault(code[:2].lower(), code)
    return codes


def serialise(root: Node, translator: Translator) -> bytes:
    element = _element(root, translator)
    etree.cleanup_namespaces(element)
    document: bytes = etree.tostring(element, xml_declaration=True, encoding="UTF-8", pretty_print=True)
    return document


def _element(node: Node, translator: Translator) -> Any:
    prefix, _, name = node.tag.rpartition(":")
    element = etree.Element(etree.QName(NAMESPACES[prefix or "dcc"], name), node.attributes, nsmap=NAMESPACES)
    for child in node.children:
        if isinstance(child, Node):
            element.append(_element(child, translator))
        elif isinstance(child, Content):
            # PTB's rules want every text in every language, so a user's own is repeated.
            versions = translator.versions(child.words)
            for short, code in language_codes(translator).items():
                text = versions.get(code, versions[translator.codes[0]])
                element.append(_element(Node("content", text, lang=short), translator))
        else:
            element.text = _NOT_XML.sub("\ufffd", child).strip()
    return element
