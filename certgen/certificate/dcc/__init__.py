"""PTB's Digital Calibration Certificate, schema 3.3.0. Numbers are unrounded and in SI base units."""

from certgen.certificate.content.issuance import Issuance
from certgen.certificate.content.statement import statement_of
from certgen.certificate.dcc.administration import administrative_data
from certgen.certificate.dcc.elements import NAMESPACES, Node, serialise
from certgen.certificate.dcc.measurement import measurement_results
from certgen.evaluation import Evaluation

__all__ = ["NAMESPACES", "render_dcc"]


def render_dcc(evaluation: Evaluation, issuance: Issuance | None = None) -> bytes:
    stated = statement_of(evaluation, issuance)
    root = Node(
        "digitalCalibrationCertificate",
        administrative_data(evaluation.job, stated, issuance.replaces if issuance else None),
        measurement_results(evaluation, stated),
        schemaVersion="3.3.0",
    )
    return serialise(root, evaluation.job.translator)
