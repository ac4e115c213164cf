"""An application of its own beside the pages, so that no token opens a page and no cookie opens a route."""

from collections.abc import Iterable
from typing import Any

from flask import Flask

from certgen.lab.laboratory import Laboratory
from certgen.web.api.access import Rates, admit, put_on_record
from certgen.web.api.errors import refusal
from certgen.web.api.routes import routes
from certgen.web.guards import guard
from certgen.web.serving.site import Site


def serve_api(workbench: Flask, lab: Laboratory, site: Site) -> None:
    api = Flask(__name__, static_folder=None)
    api.url_map.merge_slashes = False
    api.extensions.update(laboratory=lab, rates=Rates())
    guard(api, site)
    api.before_request(admit)
    api.after_request(put_on_record)
    api.register_blueprint(routes)
    api.register_error_handler(Exception, refusal)
    workbench.extensions["api"] = api
    pages = workbench.wsgi_app

    def dispatch(environ: dict[str, Any], start: Any) -> Iterable[bytes]:
        is_for_programs = f"{environ.get('PATH_INFO')}/".startswith("/api/")
        return (api if is_for_programs else pages)(environ, start)

    workbench.wsgi_app = dispatch  # type: ignore[method-assign,assignment]
