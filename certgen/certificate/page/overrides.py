"""A lab's own stylesheet and template blocks, laid over the built-in ones."""

import traceback
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, DictLoader, TemplateSyntaxError, nodes
from markupsafe import Markup

from certgen import kinds
from certgen.certificate.page.templates import environment, render_template
from certgen.errors import InputError, nearest
from certgen.job.encoding import decode
from certgen.job.files import SourceFile
from certgen.job.loaded_job import Job

_STYLESHEET = "certificate.css"
_EVERY_KIND = "certificate.html"


def render_with_overrides(job: Job, context: dict[str, Any]) -> str:
    """Fill in the kind's template, under the lab's blocks for every kind, under those for this kind."""
    sources = _lab_templates(job)
    style = decode(sources[_STYLESHEET]) if _STYLESHEET in sources else ""
    context = context | {"lab_style": Markup(style.replace("</", r"<\/"))}
    top = kinds.find(job.kind).template
    layers = [name for name in (_EVERY_KIND, f"{job.kind}.html") if name in sources]
    if not layers:
        return render_template(top, job.translator, job.lab_files, **context)
    texts = {}
    for name in layers:
        # No line break is added, so that errors give the lab's own line numbers.
        prelude = f'{{% extends "{top}" %}}{{% import "macros.html" as show %}}'
        top = f"lab/{name}"
        texts[top] = prelude + _checked(sources[name])
    built_in = environment()
    assert built_in.loader
    sandbox = built_in.overlay(loader=ChoiceLoader([_LabLoader(texts), built_in.loader]))
    try:
        return render_template(sandbox.get_template(top), job.translator, job.lab_files, **context)
    except Exception as error:  # A template's expression can raise anything.
        for frame in reversed(traceback.extract_tb(error.__traceback__)):
            if frame.filename in texts:
                raise _fault(
                    sources[frame.filename.removeprefix("lab/")], frame.lineno, str(error)
                ) from error
        raise


class _LabLoader(DictLoader):
    """Gives each template a file name, by which a traceback tells whose fault it is."""

    def get_source(self, environment: Any, template: str) -> Any:
        text, _, is_current = super().get_source(environment, template)
        return text, template, is_current


def _lab_templates(job: Job) -> dict[str, SourceFile]:
    known = [_STYLESHEET, _EVERY_KIND, *(f"{kind}.html" for kind in kinds.names())]
    sources = {}
    for key, source in job.lab_files.items():
        if key.startswith("templates/"):
            name = source.base_name.lower().replace("_", "-")
            if name not in known or name in sources:
                raise InputError(
                    "would not be used",
                    file=source.name,
                    remedy=f"Rename or remove it. The folder may hold one each of {', '.join(known)}",
                )
            sources[name] = source
    return sources


def _checked(source: SourceFile) -> str:
    """The template's text, if all of it would take effect: Jinja ignores a misspelt block silently."""
    text = decode(source)
    try:
        tree = environment().parse(text)
    except TemplateSyntaxError as error:
        raise _fault(source, error.lineno, error.message or "is no template") from error
    for node in tree.body:
        if isinstance(node, nodes.Block) and node.name not in _block_names():
            close = nearest(node.name, _block_names())
            remedy = f'Did you mean "{close}"?' if close else f"The blocks are {', '.join(_block_names())}"
            raise _fault(source, node.lineno, f'there is no block "{node.name}"', remedy)
        if isinstance(node, nodes.Extends):
            raise _fault(source, node.lineno, "this file already extends the certificate", "Remove the line")
        if isinstance(node, nodes.Output) and any(_prints(part) for part in node.nodes):
            raise _fault(source, node.lineno, "text outside a block is not printed", "Move it into a block")
    return text


def _prints(node: nodes.Node) -> bool:
    return not isinstance(node, nodes.TemplateData) or bool(node.data.strip())


@cache
def _block_names() -> tuple[str, ...]:
    sandbox = environment()
    names = ["document.html", "base.html", *sandbox.list_templates(filter_func=_is_of_a_kind)]
    return tuple(sorted({block for name in names for block in sandbox.get_template(name).blocks}))


def _is_of_a_kind(name: str) -> bool:
    return name.startswith("kinds/") and name.endswith(".html")


def _fault(
    source: SourceFile, line: int | None, cause: str, remedy: str = "Correct the template"
) -> InputError:
    return InputError(cause[:300] or "fails", file=source.name, place=f"line {line}", remedy=remedy)
