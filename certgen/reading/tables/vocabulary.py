"""What the words in a heading, a label or a title say about the numbers that they stand by."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from certgen.reading.tables.headings import split_heading


class Sense(Enum):
    # Of the room, the day or the item: such numbers are never readings.
    CONDITION = auto()
    STATISTIC = auto()
    HEIGHT = auto()
    COMPUTED = auto()
    NOMINAL = auto()
    # Measured too, but not the reading itself: a reference level, a zero.
    RIVAL = auto()
    # Says which row this is, or where it was taken.
    INDEX = auto()
    READING = auto()
    UNKNOWN = auto()


DERIVED_SENSES = (Sense.STATISTIC, Sense.HEIGHT, Sense.COMPUTED)

RUN = (
    r"runs?|pass|repeats?|repetition|rep|replicate|trial|try|attempt|series|set|cycle|scan|sweep|round"
    r"|lauf|durchlauf|durchgang|messreihe|serie|essai|passe|pasada"
)
ITEM = r"serial|s n|sn|part|plate|item|workpiece|face|surface"
STATE = (
    r"as found|as left|as received|(?:before|after|pre|post)(?= (?:re ?)?(?:lap|work|scrap|grind|adjust)|$)"
    r"|^(?:initial|final|vorher|nachher)$|(?:vor|nach)(?= dem lappen)|(?:avant|apres)(?= rodage|$)"
)
_DISCARDED = (
    r"void(?:ed)?|invalid|discard(?:ed)?|do not use|not used|ignored?|disregard|excluded?|superseded"
    r"|aborted|rejected|ungultig|verworfen"
)
RETURN = r"return|reverse|back|backwards?|rev|bwd|ruckweg|zuruck|retour|vuelta"
FORWARD = r"forwards?|fwd|out|outward|outbound|hin|hinweg|aller|ida"
_STATISTIC = (
    r"sums?|totals?|means?|averaged?|averages|avg|ave|median|min|max|minimum|maximum|range|spread|sd|std"
    r"|stdd?ev|st dev|standard deviation|sigma|σ|variance|count|rms|peak to valley|p v|pv|centroid|highest"
    r"|lowest|summe|mittel|mittelwert|spannweite|moyenne|somme|ecart type|media|promedio|suma"
)
# The first that matches decides: "Mean temperature" is a condition, and "Mean reading" a statistic.
_SENSES = (
    (
        Sense.CONDITION,
        r"temp|temperatur[ea]?s?|°[cf]|deg ?[cf]|humid\w*|rh|\w*feuchte|pressure|hpa|times?|timestamp"
        r"|datetime"
        r"|elapsed|clock|dated?|datum$|\w*zeit|heure|hora|fecha|notes?|comments?|remarks?|operator|technician"
        r"|checked|signed|battery|tolerances?|tol|grade|uncertainty|resolution|sensitivity|spacing"
        r"|thickness|(?:upper|lower) limit|^u \w+",
    ),
    (Sense.STATISTIC, _STATISTIC),
    (Sense.NOMINAL, r"nominal|nom|target|commanded|theoretical|theo|soll\w*"),
    (Sense.HEIGHT, r"heights?|elevations?|hohen?|hauteurs?|alturas?|cumulative|cumul|cum|accumulated"),
    (
        Sense.COMPUTED,
        r"corrected|corrections?|corr|adjusted|computed|calculated|calculations?|calc|derived|converted"
        r"|normali[sz]ed|zeroed|shifted|displacements?|displ|differences?|diff|delta|δ\w?|deviations?|dev"
        r"|residuals?|results?|summary|closure|errors?|fitted|rise|korrigiert|korrektur|differenz"
        r"|abweichung|ecart|desviacion",
    ),
    (Sense.RIVAL, r"references?|ref|referenz|zero|offset|drift|bias"),
    (Sense.INDEX, r"(?:reading|value) (?:no|nr|number)"),
    (
        Sense.READING,
        r"readings?|rdg|values?|angles?|slopes?|tilts?|inclinations?|measurements?|measured|meas|actual|act"
        r"|raw|observed|obs|level|autocollimator|messwerte?|messung|ablesung|neigung|lectures?|mesures?"
        rf"|lecturas?|(?:{RUN}|r) \d+|(?:\d+ (?:st|nd|rd|th)|first|second|third|fourth)(?: (?:{RUN}))?$",
    ),
    (
        Sense.INDEX,
        r"steps?|stations?|stn|points?|pts?|positions?|pos|distances?|dist|index|id|no|nr|number|samples?"
        r"|rows?|lines?|cols?|columns?|length|width|size|order|page|serial|schritt|punkt|^[ijkn]$",
    ),
)
_PATTERNS = [(sense, re.compile(rf"(?<!\S)(?:{pattern})(?!\S)")) for sense, pattern in _SENSES]
_PEOPLE = "operator|technician|checked|signed"
# Who took a run, or how warm or how late it was, does not make it a column of conditions.
_NOTED_RUN = re.compile(
    rf"((?:{RUN}|reading|r)[ _#]*\d+) ?[(\[,:;/–—-]? ?"
    rf"(?:(?:{_PEOPLE})(?: by)?:? [\w.]+|(?:temp\w*\.?:? |at )?\d[\d.,]* ?(?:°[cf]|deg ?[cf]|% ?rh))[)\]]?",
    re.IGNORECASE,
)
_SUMMARY = re.compile(
    rf"(?:{_STATISTIC}|flatness|straightness|dev|deviation|of|all|the|overall|grand|column|values?"
    rf"|readings?|heights?|points?|runs?|line|[a-hxyz]{{1,2}}|\d+)"
)


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """In lower case, without accents, punctuation and the unit, and with one space between the words."""
    name = split_heading(text).name if not re.search(r"[ _]min$", text, re.IGNORECASE) else text[:100]
    name = noted[1] if (noted := _NOTED_RUN.fullmatch(name)) else name
    name = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).replace("#", " no "))
    bare = "".join(letter for letter in name.casefold() if not unicodedata.combining(letter))
    return " ".join(re.findall(r"°?[^\W\d_]+|\d+", bare))


@lru_cache(maxsize=4096)
def says(text: str, pattern: str) -> bool:
    """Whether one of the text's words, or several in a row, match."""
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words(text)))


@lru_cache(maxsize=4096)
def sense(text: str) -> Sense:
    said = words(text)
    return next((sense for sense, pattern in _PATTERNS if pattern.search(said)), Sense.UNKNOWN)


def is_aside(text: str) -> bool:
    """Whether words of conditions may only say who took some readings, or when, as "Checked" does."""
    start = re.split(r"[(\[,;–—]| - ", text)[0]
    is_measure = sense(re.sub(rf"\b(?:{_PEOPLE})\b", "", words(start))) is Sense.CONDITION
    return sense(text) is Sense.CONDITION and bool(words(start)) and not is_measure


def title_sense(text: str) -> Sense:
    """A title is judged by how it starts: "Plate 7, for the height gauge" heads no heights."""
    start = sense(" ".join(words(text).split()[:2]))
    return Sense.UNKNOWN if sense(text) is Sense.CONDITION or says(text, "gauge|gage|load") else start


@lru_cache(maxsize=4096)
def is_summary(label: str) -> bool:
    """Whether a row's label is no more than a statistic's name, as are "Max-Min" and "Mean of AH"."""
    said = words(label)
    is_named = sense(label) is Sense.STATISTIC or said.startswith(("flatness", "straightness"))
    return is_named and all(map(_SUMMARY.fullmatch, _parts(said)))


def _parts(said: str) -> list[str]:
    return re.findall(r"standard deviation|peak to valley|ecart type|st dev|p v|\S{1,16}", said)


def is_run_heading(text: str) -> bool:
    return bool(re.fullmatch(rf"(?:no )?(?:{RUN}) ?(?:no|nr|num|number|id|index|name)?", words(text)))


def is_discarded(text: str) -> bool:
    """Whether a text says that readings are not to count, as "Run 2 void" does and "Void if altered" not."""
    subject = rf"(?:{RUN}|this|readings?|data|line|[a-h]{{2}}|\d+)"
    pattern = rf"^(?:{subject} ){{0,4}}(?:{_DISCARDED})(?: {subject}){{0,3}}$"
    return any(says(clause, pattern) for clause in re.split(r"[-–—,;:(]", text[:100]))
