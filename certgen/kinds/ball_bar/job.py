"""A ball bar survey's job file, and the checks that need its readings."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from certgen.errors import InputError
from certgen.job import sections
from certgen.job.files import JobFiles
from certgen.job.key_types import Section
from certgen.job.loaded_job import Job
from certgen.job.quantities.parsing import Length
from certgen.kinds.ball_bar.model.alignment import centred
from certgen.kinds.ball_bar.model.error_model import Bar, LengthModel, StatedLengths
from certgen.kinds.ball_bar.model.trilateration import Array, intersect, third_socket
from certgen.kinds.ball_bar.model_file import LengthError, ModelFile, ModelSource, out_of_reach, read_model
from certgen.kinds.ball_bar.readings import LEGS, ReadingKeys, Readings, read_legs

MAXIMUM_POINT_TRIALS = 50_000_000
# Points that stray from a line by less than this part of its length fix no rotation about it.
_LEAST_WIDTH = 1e-3


class BaseLengths(Section):
    L12: Length
    L13: Length
    L23: Length


class Measurement(ReadingKeys):
    base: BaseLengths
    length_uncertainty: LengthError | None = None
    error_model: ModelSource | None = None


class Conformity(sections.Conformity):
    repeatability_tolerance: Length | None = None


class Settings(sections.JobSettings):
    own_instrument = "laser"

    measurement: Measurement
    conformity: Conformity = Field(default_factory=Conformity)


@dataclass(frozen=True)
class Survey:
    """`base` is (L12, L13, L23) in metres. `model_file` is None where one uncertainty is stated."""

    readings: Readings
    base: Array
    model: LengthModel
    model_file: ModelFile | None


SurveyJob = Job[Settings, Survey]


def load(settings: Settings, files: JobFiles) -> Survey:
    measurement = settings.measurement
    base = _base(measurement.base)
    stated = measurement.length_uncertainty
    if (stated is None) == (measurement.error_model is None):
        raise InputError(
            "the lengths' uncertainty is " + ("given twice" if stated else "missing"),
            key="measurement.length_uncertainty",
            remedy='Give either length_uncertainty = "1 µm" or error_model = "ball-bar.toml"',
        )
    readings = read_legs(measurement, files)
    _check_tetrahedra(readings, base)
    _check_commanded(readings, settings)
    points, trials = len(readings.names), settings.evaluation.trials
    if points * trials > MAXIMUM_POINT_TRIALS:
        raise InputError(
            f"{points:,} points × {trials:,} trials are past the limit of {MAXIMUM_POINT_TRIALS:,}",
            key="evaluation.trials",
            remedy=f"Set trials = {MAXIMUM_POINT_TRIALS // points} or fewer",
        )
    if stated:
        return Survey(readings, base, StatedLengths(stated.si, stated.si), None)
    keys = read_model(measurement.error_model or {}, files)
    model = keys.model()
    _check_reach(readings, measurement.base, model.bar)
    return Survey(readings, base, model, keys)


def _base(lengths: BaseLengths) -> Array:
    base = np.array([length.si for _, length in lengths])
    _, height_squared = third_socket(base)
    if height_squared * base[0] ** 2 <= (_LEAST_WIDTH * base.max() ** 2) ** 2:
        raise InputError(
            f"{lengths.L12}, {lengths.L13} and {lengths.L23} form no triangle: "
            "sockets 1, 2 and 3 are collinear, or cannot be so far apart",
            key="measurement.base",
            remedy="Check the three lengths. Set the sockets out as a wide triangle",
        )
    return base


def _check_tetrahedra(readings: Readings, base: Array) -> None:
    _, _, height_squared = intersect(readings.runs, base)
    # Rounding leaves a z² of about 1e-16 L² for a point in the base plane.
    faults = height_squared <= 1e-12 * readings.runs.max(axis=-1) ** 2
    faults[0] |= intersect(readings.legs, base)[2] <= 0
    if faults.any():
        run, point = np.argwhere(faults)[0]
        first, second, third = readings.runs[run, point] * 1e3
        raise readings.error(
            run,
            point,
            f"the lengths {first:.8g}, {second:.8g} and {third:.8g} mm form no tetrahedron with the base",
            "Check them, the job's unit and the base lengths. The tool must stand above the sockets' plane",
        )


def _check_commanded(readings: Readings, settings: Settings) -> None:
    if settings.conformity.repeatability_tolerance and (readings.commanded is None or len(readings.runs) < 2):
        raise InputError(
            "a repeatability needs two or more runs, and the commanded positions",
            key="conformity.repeatability_tolerance",
            remedy="Add them to the readings, or remove this key",
        )
    if readings.commanded is None:
        for key, given in {
            "conformity.tolerance": settings.conformity.tolerance,
            "uncertainty.contribution": settings.uncertainty.contribution,
        }.items():
            if given:
                raise InputError(
                    "this concerns the volumetric error, which needs the commanded positions",
                    key=key,
                    remedy="Add the columns x, y and z to the readings, or remove this key",
                )
        return
    names = readings.names
    spread = np.linalg.svd(centred(readings.commanded), compute_uv=False)
    if len(names) < 3 or spread[1] <= max(_LEAST_WIDTH * spread[0], 1e-9):
        points = f"point {names[0]} is" if len(names) == 1 else f"points {names[0]} to {names[-1]} are"
        raise InputError(
            f"the commanded {points} {'too few' if len(names) < 3 else 'collinear'}, "
            "so the machine's axes cannot be fitted",
            file=readings.file,
            remedy="Measure three or more points that are not on one line, or remove the columns x, y and z",
        )


def _check_reach(readings: Readings, base: BaseLengths, bar: Bar) -> None:
    remedy = "Check that length, and the tubes' lengths in the error model"
    for name, length in base:
        if reason := out_of_reach(bar, length.si):
            raise InputError(f"{name} {reason}", key="measurement.base", remedy=remedy)
    for index in (readings.runs.argmin(), readings.runs.argmax()):
        run, point, leg = map(int, np.unravel_index(index, readings.runs.shape))
        if reason := out_of_reach(bar, readings.runs[run, point, leg]):
            raise readings.error(run, point, f"{LEGS[leg]} {reason}", remedy)
