"""Who may use each route, once the archive has an account. A route that is not here is refused to all."""

from collections.abc import Mapping

from certgen.lab.accounts.roles import Role

# Blueprints that do not exist for an archive without accounts.
NEED_ACCOUNTS = ("sign_in", "people", "review")

_LEAST_ROLES = {
    Role.TECHNICIAN: """
        static
        sign_in.page sign_in.sign_out sign_in.password
        start.jobs start.put_away start.upload start.new start.repeat start.suggest
        job.details job.save_details job.remove_equipment job.files job.save_text job.add_files
        job.download job.put_away job.bring_back job.take_over job.follow_lab job.pick_instrument
        readings.page readings.save readings.upload readings.again readings.lay_out readings.back_to_typed
        readings.record readings.settle readings.runs readings.restore readings.answer_layout readings.lapped
        readings.conditions readings.no_survey readings.found
        lines.page lines.change
        mapping.page mapping.cells mapping.change mapping.confirm mapping.forget
        capture.choices capture.live capture.take capture.slip capture.repeatability capture.release
        results.page results.ahead results.pictures results.lapping results.wear
        visit.page visit.submit visit.align visit.clear visit.summary visit.labels visit.everything
        issuing.page issuing.preview issuing.draft_pdf
        review.submit
        field.page field.receive field.send_home field.hand_out field.take_back
        field.sticker field.visit_stickers
        archive.search archive.due archive.trace archive.history archive.certificate
        archive.pdf archive.label archive.export archive.verify archive.recall_list
        start.visit
        register.entries register.entry register.new register.change register.figures register.compare
        register.alike register.certificate_file register.out_of_tolerance
    """,
    Role.SIGNATORY: """
        review.queue review.approve review.send_back
        issuing.submit visit.issue
        start.amend field.settle
        archive.withdraw archive.reinstate
    """,
    Role.ADMIN: """
        field.enrol field.change field.send_out
        people.page people.add people.change people.rule
        tokens.page tokens.add tokens.revoke
        lab.page lab.save lab.remove lab.logo lab.usual_rules
        register.calibrate importing.start importing.preview importing.confirm importing.undo
    """,
}

LEAST_ROLE = {endpoint: role for role, endpoints in _LEAST_ROLES.items() for endpoint in endpoints.split()}


def is_allowed(role: Role, endpoint: str) -> bool:
    return endpoint in LEAST_ROLE and role.includes(LEAST_ROLE[endpoint])


def is_public(endpoint: str | None, arguments: Mapping[str, str] | None) -> bool:
    """The sign-in page, and the files that give it its look."""
    if endpoint == "static" and arguments:
        return arguments["filename"] in ("icon.svg", "workbench.css", "access.css")
    return endpoint == "sign_in.page"
