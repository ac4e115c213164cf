"""A sticker for an item that has been measured. It states no result, no due date and no certificate."""

from certgen.certificate.content import sentences
from certgen.certificate.label import LONGEST_IDENTIFIER, label_day, print_label, short_name
from certgen.certificate.page.label_layout import USUAL_SIZE, Facts
from certgen.errors import InputError
from certgen.job.loaded_job import Job


def render_sticker(job: Job, item_id: str | None, measured_by: str | None = None) -> bytes:
    """A one-page PDF. Its QR code holds the item's id in the register, and its own numbers, as plain text."""
    settings, item = job.settings, job.settings.item
    day, technician = settings.calibration.date, measured_by or settings.calibration.technician

    def lacking(key: str) -> InputError:
        return InputError("a sticker needs this", file=job.source.name, key=key, remedy="Give it in the job")

    if not day:
        raise lacking("calibration.date")
    if not technician:
        raise lacking("calibration.technician")
    codes = {"Item": item_id, "Serial": item.serial, "Asset": item.asset}
    if not any(codes.values()):
        raise lacking("item.serial")
    given = (
        (sentences.LABEL_MEASURED(), label_day(day, job.translator)),
        (sentences.LABEL_BY(), short_name(technician)),
        (sentences.LABEL_SERIAL(), item.serial and short_name(item.serial)),
        (sentences.LABEL_ASSET(), item.asset and short_name(item.asset)),
        (sentences.LABEL_ITEM(), item_id),
        (sentences.LABEL_RESULT(), sentences.LABEL_TO_FOLLOW()),
    )
    facts: Facts = [(heading, text) for heading, text in given if text]
    return print_label(
        "sticker.html",
        (facts, facts),
        "\n".join(f"{name} {text[:LONGEST_IDENTIFIER]}" for name, text in codes.items() if text),
        settings.lab.label_size or USUAL_SIZE,
        job.translator,
        job.lab_files,
        lab=settings.lab.name or "",
        rejected=None,
    )
