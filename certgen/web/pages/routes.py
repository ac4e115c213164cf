"""Every page of the workbench."""

from certgen.web.pages import archive, issuing, job, lab, readings, results, start

BLUEPRINTS = tuple(part.routes for part in (start, lab, job, readings, results, issuing, archive))
