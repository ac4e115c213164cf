"""A plate's evaluation, from its readings to its verdict."""

import dataclasses

import numpy as np

from certgen.errors import InputError
from certgen.evaluation import Evaluation
from certgen.evaluation.plausibility import trials_notices
from certgen.kinds.surface_plate.assessment import verdict, wording
from certgen.kinds.surface_plate.assessment.blunders import diagnose
from certgen.kinds.surface_plate.assessment.budget import flatness_budget, omitted_lines
from certgen.kinds.surface_plate.assessment.details import PlateDetails, PlateEvaluation
from certgen.kinds.surface_plate.assessment.repeatability import choose_repeatability
from certgen.kinds.surface_plate.assessment.rises import rises_of
from certgen.kinds.surface_plate.job.loading import Plate, PlateJob
from certgen.kinds.surface_plate.model.flatness import Planes, simulate_flatness
from certgen.kinds.surface_plate.model.height_map import HeightMap
from certgen.kinds.surface_plate.model.methods import allowed_methods, height_map
from certgen.kinds.surface_plate.model.union_jack import closure_weights
from certgen.uncertainty.monte_carlo import Array, Progress
from certgen.wording.notices import Notice


def evaluate(job: PlateJob, progress: Progress | None = None) -> PlateEvaluation:
    data = job.data
    as_left = _evaluate_plate(job, data.as_left, progress)
    if not data.as_found:
        return as_left
    as_found = _evaluate_plate(job, data.as_found, progress)
    # Doubts about the first survey are doubts about the certificate.
    doubts = tuple(
        Notice(notice.code, f"As found: {notice.message}")
        for notice in as_found.warnings
        if notice not in as_left.warnings
    )
    return dataclasses.replace(as_left, as_found=as_found, warnings=as_left.warnings + doubts)


def _evaluate_plate(job: PlateJob, plate: Plate, progress: Progress | None) -> PlateEvaluation:
    settings, survey, pattern = plate.settings, plate.survey, plate.pattern
    options, geometry = settings.evaluation, Planes(pattern)
    methods = allowed_methods(pattern, settings.measurement.common_reference)
    method = _choose_method(plate, methods)
    specification = job.data.specification
    plane = options.plane or (specification.standard.plane if specification else "MZPL")
    if plane not in geometry.names:
        raise InputError(
            "the diagonal-endpoint plane (EDPL) needs a point at each corner of the measured area",
            key="evaluation.plane",
            remedy='Measure the corners, or set plane = "MZPL"',
        )

    rises = rises_of(plate)
    maps = {
        name: height_map(pattern, name, rises.sigmas, options.weighted, options.shift_centre_lines)
        for name in methods
    }
    heights = {name: maps[name].apply(rises.values) for name in methods}
    fits = {
        name: {each: geometry.flatness(heights[name], each) for each in geometry.names} for name in methods
    }
    flatness = fits[method][plane]

    repeatability = choose_repeatability(plate, rises, method)
    sigmas = rises.sigmas * repeatability.value
    shared = None if rises.shared is None else rises.shared * repeatability.value
    simulations = simulate_flatness(
        maps[method],
        heights[method],
        sigmas,
        options.trials,
        options.seed,
        geometry.names,
        shared=shared,
        progress=progress,
    )
    budget = flatness_budget(
        plate, flatness.value, simulations[plane], repeatability.reported.degrees_of_freedom
    )
    judgement = verdict.judge(settings, specification, pattern, flatness.value, budget)

    closure, closure_uncertainty = _closure(plate, rises.values, sigmas, shared)
    height_uncertainty, deviation_uncertainty = _station_uncertainty(maps[method], geometry, sigmas, shared)
    details = PlateDetails(
        survey=survey,
        pattern=pattern,
        plate_size=plate.size,
        method=method,
        plane=plane,
        flatness={name: {each: fit.value for each, fit in fits[name].items()} for name in methods},
        closure=closure,
        closure_uncertainty=closure_uncertainty,
        heights=heights[method],
        deviations=flatness.deviations,
        height_uncertainty=height_uncertainty,
        deviation_uncertainty=deviation_uncertainty,
        node_uncertainty=maps[method].node_uncertainty(sigmas, shared),
        reading_uncertainty=repeatability.reported,
        gum=maps[method].uncertainty(
            {each: fit.weights for each, fit in fits[method].items()}, sigmas, shared
        ),
        seed=options.seed,
        simulations=simulations,
        judgement=judgement,
    )
    measurement = settings.measurement
    blunders = diagnose(
        survey,
        pattern,
        rises.in_survey_unit(measurement.repeatability) if measurement.repeatability else None,
        flatness.value,
        plate.size,
        common_reference=measurement.common_reference,
        first_row=measurement.first_row,
    )
    misfit, partial = wording.diagonal_misfit(pattern, job.unit), wording.unmeasured_part(plate, job.unit)
    return Evaluation(
        job=job,
        results=judgement.results,
        details=details,
        method=wording.method_text(plate, details, job.unit),
        warnings=(
            *survey.warnings,
            *(Notice("geometry", f"{each} Check the step counts, or set diagonal_step.") for each in misfit),
            *(Notice("area", f"{sentence} Check the step and the plate's size.") for sentence in partial),
            *wording.closure_notices(plate, closure, job.unit),
            *blunders,
            *repeatability.warnings,
            *omitted_lines(plate),
            *trials_notices(simulations[plane].summary),
            *judgement.warnings,
        ),
        requirement=judgement.requirement,
        grade=judgement.best_grade,
        not_assessed=(*partial, *judgement.not_assessed),
        departures=judgement.departures,
        notes=(*misfit, *repeatability.notes, wording.bias_note(plate)),
    )


def _choose_method(plate: Plate, methods: list[str]) -> str:
    method = plate.settings.evaluation.method or methods[-1]
    if method not in methods:
        needs_zero = method == "common-reference" and plate.pattern.lines
        raise InputError(
            f'this survey does not allow the method "{method}"',
            key="evaluation.method",
            remedy="If the level kept one zero on parallel lines, set common_reference = true under "
            "[measurement]; if not, remove this key"
            if needs_zero
            else f"Remove this key, and the best method for the {plate.pattern.name} pattern is used",
        )
    return method


def _closure(
    plate: Plate, rises: Array, sigmas: Array, shared: Array | None
) -> tuple[dict[str, float], dict[str, float]]:
    """Moody's two closure errors, and their standard uncertainties."""
    if plate.pattern.name != "union-jack":
        return {}, {}
    moody, weights = height_map(plate.pattern, "moody", sigmas), closure_weights(plate.pattern)
    errors = {line: float(weight @ moody.apply(rises)) for line, weight in weights.items()}
    return errors, moody.uncertainty(weights, sigmas, shared)


def _station_uncertainty(
    heights: HeightMap, geometry: Planes, sigmas: Array, shared: Array | None
) -> tuple[Array, Array]:
    """Of each station's height as reported, and of its height from the least-squares plane."""
    reported, levelled = np.zeros((2, len(heights.pattern.x)))
    for block in heights.responses(sigmas, shared):
        reported += (block**2).sum(axis=0)
        levelled += (geometry.level(block, "LSPL") ** 2).sum(axis=0)
    return np.sqrt(reported), np.sqrt(levelled)
