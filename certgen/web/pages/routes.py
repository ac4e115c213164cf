"""Every page of the workbench."""

from certgen.web.pages import archive, capture, issuing, job, lab, mapping, readings, results, start, visit

BLUEPRINTS = tuple(
    part.routes for part in (start, lab, job, readings, mapping, capture, results, issuing, visit, archive)
)
