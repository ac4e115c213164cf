"""Every page of the workbench."""

from certgen.web.pages import archive, capture, issuing, job, lab, readings, results, start, visit

BLUEPRINTS = tuple(
    part.routes for part in (start, lab, job, readings, capture, results, issuing, visit, archive)
)
