"""Laser ball bar surveys: where a machine's tool stood, by trilateration from three sockets."""

from certgen.kinds.ball_bar import starter
from certgen.kinds.ball_bar.evaluation import evaluate
from certgen.kinds.ball_bar.job import Settings, load
from certgen.kinds.ball_bar.report import content
from certgen.kinds.ball_bar.sentences import TITLE
from certgen.kinds.kind import Kind

KIND = Kind(
    name="ball-bar",
    title=TITLE(),
    settings=Settings,
    starter=starter.starter,
    load=lambda settings, files, lab_files: load(settings, files),
    evaluate=evaluate,
    report=content.report,
    figure=content.figure,
    pictures=content.pictures,
)
