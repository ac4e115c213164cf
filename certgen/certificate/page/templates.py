"""The Jinja sandbox in which every printed document is filled in."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, Template
from jinja2.runtime import BlockReference, Context, LoopContext, Macro, Undefined
from jinja2.sandbox import ImmutableSandboxedEnvironment, SecurityError

from certgen.certificate.page import pagination, template_text, text_height
from certgen.certificate.page.fonts import with_fonts
from certgen.job.files import SourceFile
from certgen.version import VERSION
from certgen.wording.phrases import PLAIN, Translator

_LONGEST_REPETITION = 10_000


def templates_folder() -> Path:
    """The checkout's folder if this is a checkout, where a packaged copy would be stale."""
    package = Path(__file__).resolve().parents[2]
    checkout = package.parent / "templates"
    return checkout if (checkout / "certificate.css").is_file() else package / "templates"


class _Sandbox(ImmutableSandboxedEnvironment):
    """Stricter than Jinja's own, which lets a template call any public method, such as `Path.read_text`."""

    intercepted_binops = frozenset({"*", "**"})

    def is_safe_callable(self, obj: Any) -> bool:
        return (
            isinstance(obj, Macro | BlockReference | LoopContext | Undefined)
            or isinstance(getattr(obj, "__self__", None), str | Mapping | LoopContext)
            or any(obj is function for function in self.globals.values())
        )

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        for repeated, count in ((left, right), (right, left)):
            is_repetition = isinstance(repeated, str | list | tuple) and isinstance(count, int)
            if operator == "**" or (is_repetition and len(repeated) * count > _LONGEST_REPETITION):
                raise SecurityError("powers and long repetitions are not allowed")
        return super().call_binop(context, operator, left, right)


@cache
def environment() -> ImmutableSandboxedEnvironment:
    """The built-in templates, and what they may call."""
    sandbox = _Sandbox(
        loader=FileSystemLoader(templates_folder()),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=template_text.finalize,
    )
    sandbox.globals |= {
        "version": VERSION,
        "_": template_text.gettext,
        "ngettext": template_text.ngettext,
        "pgettext": template_text.pgettext,
        "paragraph": template_text.paragraph,
        "listed": template_text.listed,
        "headed": template_text.headed,
        "page_counters": {"page": template_text.PAGE, "pages": template_text.PAGES},
        "fit_cover": pagination.fit_cover,
    }
    sandbox.filters |= {
        "day": template_text.Said,
        "first_language": template_text.first_language,
        "in_line": template_text.in_line,
        "margin_text": template_text.margin_text,
        "paginated": pagination.paginated,
        "shortened": text_height.shortened,
    }
    return sandbox


def render_template(
    name: str | Template,
    translator: Translator = PLAIN,
    lab_files: Mapping[str, SourceFile] | None = None,
    /,
    **context: Any,
) -> str:
    """Fill in a template. One that extends document.html comes back with its fonts inside."""
    language = translator.codes[0].replace("_", "-")
    with template_text.speaking(translator):
        page = environment().get_template(name).render(template_text.spoken(context), language=language)
    return with_fonts(page, lab_files)
