"""What a sheet's script asks of a connected instrument. The reading itself is saved as a typed one is."""

import dataclasses
import re
import time
from collections.abc import Mapping
from typing import Any

from flask import Blueprint, abort, current_app, request
from flask.typing import ResponseReturnValue

from certgen.errors import InputError
from certgen.instruments import catalogue, checks, settling, simulated
from certgen.instruments.drivers.driver import Model
from certgen.instruments.port import system_ports
from certgen.instruments.reading import Reading, SetUp, live_reading, take_reading
from certgen.job.files import SourceFile
from certgen.job.quantities.units import Unit, find_unit
from certgen.web.app_context import laboratory, open_draft
from certgen.web.capture import Instruments

routes = Blueprint("capture", __name__, url_prefix="/jobs/<job>/capture")


@routes.errorhandler(InputError)
def _refused(error: InputError) -> ResponseReturnValue:
    return {"problem": str(error)}


@routes.get("")
def choices(job: str) -> ResponseReturnValue:
    models: dict[str, Model] = {}
    faults = []
    for name, driver in catalogue.drivers(_lab_descriptions()).items():
        try:
            models[name] = driver().model
        except InputError as error:
            faults.append(str(error))
    models[simulated.SIMULATED] = simulated.MODEL
    return {
        "ports": list(_ports().items()),
        "models": [{"name": name, **_traits(model)} for name, model in models.items()],
        "replacements": checks.REPLACEMENTS,
        "problem": " ".join(faults),
    }


@routes.get("/live")
def live(job: str) -> ResponseReturnValue:
    set_up = _set_up(request.args)
    presses = tuple(set_up.main.feed.presses)
    state: dict[str, Any] = {
        "raw": [line for channel in set_up.channels for line in channel.feed.traffic.lines()],
        # Its time tells one press from the next.
        "pressed": next((each.asked for each in presses if settling.is_fresh(each, time.monotonic())), None),
    }
    try:
        if found := live_reading(set_up):
            reading, state["settled"] = found
            unit = _sheet_unit(request.args)
            state["value"] = f"{reading.text(unit)} {unit}"
            state["warning"] = _serial_warning(job, reading)
    except InputError as error:
        state["problem"] = str(error)
    return state


@routes.post("/take")
def take(job: str) -> ResponseReturnValue:
    unit = _sheet_unit(request.form)
    reading = take_reading(_set_up(request.form))
    return {
        "text": reading.text(unit),
        "note": reading.note(),
        "digit": reading.windows[0].last_digit / unit.si,
    }


@routes.post("/slip")
def slip(job: str) -> ResponseReturnValue:
    """First on the bare plate; then, with what that gave sent back, on the slip of paper."""
    main, pressed = _set_up(request.form).main, time.monotonic()
    windows, refusals = {}, []
    for axis in main.feed.model.axes:
        try:
            windows[axis] = settling.take(dataclasses.replace(main, axis=axis), pressed)
        except InputError as error:
            refusals.append(error)
    if not windows:
        raise refusals[0]
    means = {axis: window.mean for axis, window in windows.items()}
    level = {
        axis: _number(request.form[f"level_{axis}"]) for axis in means if f"level_{axis}" in request.form
    }
    if "on_slip" not in request.form:
        return {"level": means}
    axis, sign = checks.axis_and_sign(level, means, max(window.band for window in windows.values()))
    return {"axis": axis, "sign": sign}


@routes.post("/repeatability")
def repeatability(job: str) -> ResponseReturnValue:
    readings = [_number(text) for text in request.form.getlist("reading")]
    if len(readings) != checks.REPLACEMENTS:
        abort(400, f"The check takes {checks.REPLACEMENTS} readings.")
    unit = _sheet_unit(request.form)
    value = checks.repeatability(readings, _number(request.form["digit"]))
    return {"text": f"{value:.2g} {unit}"}


@routes.post("/release")
def release(job: str) -> ResponseReturnValue:
    _instruments().release(request.form["page"])
    return {}


def _instruments() -> Instruments:
    found: Instruments = current_app.extensions.setdefault("instruments", Instruments())
    return found


def _ports() -> dict[str, str]:
    return dict.fromkeys(current_app.config.get("SERIAL_PORTS", ()), "") | system_ports()


def _lab_descriptions() -> tuple[SourceFile, ...]:
    paths = sorted((laboratory().workspace.lab.path / "instruments").glob(f"*{catalogue.SUFFIX}"))
    return tuple(SourceFile(path.name, path.read_bytes()) for path in paths)


def _traits(model: Model) -> dict[str, Any]:
    return {
        "title": model.title,
        "axes": model.axes,
        "baud": model.line.baud,
        "saysUnit": model.says_unit,
        "hasButton": model.has_button,
        "onlyButton": model.only_button,
    }


def _set_up(chosen: Mapping[str, str]) -> SetUp:
    set_up = _instruments().set_up(chosen, _ports(), _lab_descriptions())
    unit = find_unit(chosen.get("sheet_unit", ""))
    here = simulated.Place(
        chosen.get("visit", ""),
        _number(chosen.get("steps_past_middle", "0")),
        "on_slip" in chosen,
        not unit or unit.is_angle,
    )
    for channel, place in zip(set_up.channels, (here, simulated.Place(is_angle=here.is_angle)), strict=False):
        if isinstance(channel.feed, simulated.SimulatedFeed):
            channel.feed.put(place)
    return set_up


def _sheet_unit(chosen: Mapping[str, str]) -> Unit:
    if unit := find_unit(chosen.get("sheet_unit", "")):
        return unit
    raise InputError("The job is in divisions. Change its unit to the instrument's.")


def _serial_warning(job: str, reading: Reading) -> str:
    values = open_draft(job).values
    listed = {_folded(text) for key, text in values.items() if re.fullmatch(r"equipment\[\d+\]\.serial", key)}
    others = [
        window.serial for window in reading.windows if window.serial and _folded(window.serial) not in listed
    ]
    return " ".join(
        f"Serial number {serial} is not in this job's equipment. Check both." for serial in others
    )


def _folded(serial: str) -> str:
    """An instrument pads its number with zeros, and people write it with a prefix or punctuation."""
    bare = re.sub(r"[\W_]+", "", serial.casefold())
    return re.sub(r"^(?:sn|no|n)?0*(?=\d)", "", bare)


def _number(text: str) -> float:
    if not re.fullmatch(r"[+-]?\d{1,12}(\.\d{1,30})?(e-\d{1,3})?", text, re.ASCII):
        abort(400, "That is not a number.")
    return float(text)
