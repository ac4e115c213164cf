"""A catalogue for a lab to fill in."""

from io import BytesIO

from babel import localedata
from babel.messages.catalog import Catalog
from babel.messages.pofile import write_po

from certgen.errors import InputError
from certgen.wording.gettext_language import reference_catalogue, supplied_catalogue, supplied_catalogues


def starter_catalogue(code: str) -> bytes:
    """Every phrase, with no translation. A supplied one stands above it as a comment, and holds till then."""
    if not (len(code) == 2 and code.isalpha() and localedata.exists(code)):
        raise InputError(f"{code[:40]!r} is no language's code. Give two letters of ISO 639-1, such as it.")
    is_supplied = code in supplied_catalogues()
    catalogue = new_catalogue(code, "# A lab's own translations for certgen.")
    for message in supplied_catalogue(code) if is_supplied else reference_catalogue():
        forms = [message.string] if isinstance(message.string, str) else list(message.string or ())
        if message.id:
            catalogue.add(message.id, context=message.context, auto_comments=forms if is_supplied else ())
    return spelt(catalogue)


def new_catalogue(code: str, comment: str) -> Catalog:
    return Catalog(code, header_comment=comment, project="certgen", fuzzy=False)


def spelt(catalogue: Catalog) -> bytes:
    """With only the headers that matter: the others are dates and placeholders for people."""
    for message in catalogue:
        message.flags -= {"python-format", "python-brace-format"}
    stream = BytesIO()
    write_po(stream, catalogue, width=0, omit_header=True, ignore_obsolete=True)
    header = (
        f"Language: {catalogue.locale_identifier}",
        "Content-Type: text/plain; charset=UTF-8",
        f"Plural-Forms: {catalogue.plural_forms}",
    )
    lines = (catalogue.header_comment, 'msgid ""', 'msgstr ""', *(f'"{line}\\n"' for line in header), "", "")
    return "\n".join(lines).encode() + stream.getvalue().rstrip() + b"\n"
