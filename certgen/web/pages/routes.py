"""Every page of the workbench."""

from certgen.web.pages import (
    archive,
    capture,
    field,
    importing,
    issuing,
    job,
    lab,
    lines,
    mapping,
    readings,
    register,
    results,
    start,
    visit,
)

BLUEPRINTS = tuple(
    part.routes
    for part in (
        start,
        lab,
        job,
        readings,
        lines,
        mapping,
        capture,
        results,
        issuing,
        visit,
        archive,
        register,
        importing,
        field,
    )
)
