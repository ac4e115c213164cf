"""`certgen probe` against stand-ins. The replies are those that the protocols' sources print."""

import json
import threading

import pytest
import serial
from hypothesis import given
from hypothesis import strategies as st

from certgen.instruments.drivers.description import compiled

GAUGES = {
    "jewell": (9600, b"*9900XY\r\n"),
    "digimatic": (9600, b"1\r"),
    "sylvac": (4800, b"?\r"),
    "millimar": (9600, b"M1?\r"),
}


@pytest.fixture
def probe(run):
    def value_and_unit(model, instrument, *options):
        outcome = run("probe", model, instrument.port, "--json", *options)
        assert outcome.status == 0, outcome.err
        found = json.loads(outcome.out)
        return found["value"], found["unit"]

    return value_and_unit


@pytest.fixture
def refusal(run):
    def message(model, instrument, *options):
        outcome = run("probe", model, instrument.port, *options)
        assert (outcome.status, outcome.out) == (2, "")
        return outcome.err

    return message


@pytest.mark.parametrize("state", [{}, {"dribble": 0.004}, {"is_streaming": True, "dribble": 0.001}])
def test_elcomat(stand_in, probe, state):
    elcomat = stand_in("Elcomat", x=-12.345, y=6.789, **state)
    elcomat.write(b"4 003 77.000 77.000\r")
    assert probe("elcomat", elcomat) == (-12.345, "arcsec")
    assert elcomat.heard[0] == b"s"
    assert probe("elcomat", elcomat, "--axis", "y") == (6.789, "arcsec")


@pytest.mark.parametrize(("valid", "good", "bad"), [(1, "x", "y"), (2, "y", "x")])
def test_an_invalid_axis_is_no_number(stand_in, probe, refusal, valid, good, bad):
    elcomat = stand_in("Elcomat", x=1.5, y=1.5, valid=valid)
    assert probe("elcomat", elcomat, "--axis", good)[0] == 1.5
    assert f"marks {bad} as invalid" in refusal("elcomat", elcomat, "--axis", bad)


def test_the_stand_in_has_the_manuals_checksums(stand_in):
    nivel = stand_in("Nivel", x=-0.084, y=0.296)
    sums = [tuple(nivel.answer(b"\x16\x02N1C1 " + command)[-2:]) for command in (b"G A", b"G P", b"RB D")]
    assert sums == [(6, 74), (1, 173), (2, 231)]


@pytest.mark.parametrize("state", [{}, {"dribble": 0.004}, {"gap": " "}, {"address": "N7"}])
def test_nivel(stand_in, probe, state):
    assert probe("nivel", stand_in("Nivel", x=-0.084, y=0.296, **state), "--axis", "y") == (0.296, "mrad")


@pytest.mark.parametrize("mark", [2, 3, 13, 22])
def test_a_checksum_can_equal_a_mark(stand_in, probe, mark):
    nivel = stand_in("Nivel", x=0.5, dribble=0.001)

    def padded(reply):
        """Spaces and a last digit bring the low byte of the sum to the mark."""
        if b"X:" not in reply:
            return reply
        bodies = (
            reply[2:-3] + b"%04d" % digits + b" " * spaces for spaces in range(8) for digits in range(9999)
        )
        body = next(body for body in bodies if sum(body) % 256 == mark)
        return b"\x16\x02" + body + b"\x03" + bytes(divmod(sum(body), 256))

    nivel.garble = padded
    assert probe("nivel", nivel) == (0.5, "mrad")


def test_a_nivel_out_of_range_or_with_a_wrong_sum_gives_nothing(stand_in, refusal):
    assert "out of range" in refusal("nivel", stand_in("Nivel", is_in_range=False))
    damaged = stand_in("Nivel", x=0.184, garble=lambda reply: reply.replace(b"0.184", b"0.784"))
    assert "checksum" in refusal("nivel", damaged)


@pytest.mark.parametrize(
    ("model", "reply", "expected"),
    [
        ("jewell", b"$-00.619,000.023,018.910,N0000\r\n", (-0.619, None)),
        ("jewell", b"*9900XY\r\n$000.619,-00.023,018.910,N0000\r\n", (0.619, None)),
        ("digimatic", b"01A+0000.123\r", (0.123, None)),
        ("digimatic", b"01A-12.34567\r", (-12.34567, None)),
        ("sylvac", b" 001.234\r", (1.234, None)),
        ("sylvac", b"SY203.01\r-000.004>\r", (-0.004, None)),
        ("millimar", b"1 +0.01234 mm\r", (0.01234, "mm")),
        ("millimar", b"1 +0.01234 mm =\r", (0.01234, "mm")),
        ("millimar", b"1 -0.01234 mm = <\r", (-0.01234, "mm")),
        # Two lines of the Tuff Tilt's manual, section 4.4, and a longer one that is made up.
        ("jewell", b"$YXXDR,A,000.034,D,N,A,-00.625,D,E,C,021.651,C,T-N0000*47\r\n", (-0.625, "deg")),
        ("jewell", b"$PASHS,XDR,A,004.261,D,N,A,004.280,D,E,C,021.288,C,T-N1346\r\n", (4.28, "deg")),
        ("jewell", b"$ -29.512,  12.300,120.55, 22.10,03/05/26 12:00:00,12.01,N8123\r\n", (-29.512, None)),
        ("millimar", b"1 -12.3 um\r", (-12.3, "µm")),
        ("millimar", b"1 +0.00012 inch\r", (0.00012, "in")),
    ],
)
def test_lines_of_text(stand_in, probe, model, reply, expected):
    gauge = stand_in("Gauge", *GAUGES[model], reply, dribble=0.002)
    assert probe(model, gauge) == probe(model, gauge) == expected


@pytest.mark.parametrize(
    ("model", "reply", "said"),
    [
        ("jewell", b"ERR 3\r\n", "reports “ERR 3”"),
        ("jewell", b"$-00.619,000.0\r\n", "cannot be read"),
        ("digimatic", b"911\r", "reports “911”"),
        ("digimatic", b"01A+000\r", "cannot be read"),
        ("digimatic", b"01A+0000.12", "cannot be read"),
        ("sylvac", b"ERR0\r", "reports “ERR0”"),
        ("sylvac", b"1.234\r", "cannot be read"),
        ("jewell", b"$YXXDR,A,000.034,D,N,A,-00.825,D,E,C,021.651,C,T-N0000*47\r\n", "checksum"),
        (
            "jewell",
            b"Tilt of the first axis, in degrees: minus 0.619\r\n",
            "degrees: minus 0.619”, which",
        ),
        ("millimar", b"1 ERR6\r", "ERR6"),
        ("millimar", b"1 +0.01234 m\r", "unknown unit"),
    ],
)
def test_errors_and_half_lines_are_no_numbers(stand_in, refusal, model, reply, said):
    assert said in refusal(model, stand_in("Gauge", *GAUGES[model], reply))


def test_an_instrument_that_speaks_only_at_its_key(stand_in, probe):
    gauge = stand_in("Gauge", 57600, b"", b"")
    gauge.write(b"DT10000+00000099.99M\r")
    press = threading.Timer(2, gauge.write, [b"ST1000099\rTI1\rDT10000+00000011.88M\r"])
    press.start()
    assert probe("u-wave", gauge) == (11.88, "mm")


def test_each_fault_of_the_line_has_its_remedy(stand_in, refusal):
    elcomat = stand_in("Elcomat")
    assert "19200" not in (wrong := refusal("elcomat", elcomat, "--baud", "9600"))
    assert "baud rate" in wrong and "text protocol" in wrong
    with serial.Serial(elcomat.port, exclusive=True):
        assert "busy" in refusal("elcomat", elcomat)
    elcomat.is_silent = True
    assert "does not answer. Check the cable" in refusal("elcomat", elcomat)
    elcomat.unplug()
    assert "no such port" in refusal("elcomat", elcomat)
    elcomat.link.write_text("An ordinary file")
    assert "no serial port" in refusal("elcomat", elcomat)


def test_a_lab_describes_its_own_with_the_bytes_in_view(stand_in, probe, refusal, tmp_path):
    level = stand_in("Gauge", 2400, b"", b"\x02A= -12,5 sec\r\n", is_streaming=True, dribble=0.002)
    file = tmp_path / "level.toml"
    file.write_text('title = "Level"\nbaud = 2400\nstreams = true\nreply = "{x}"\n')
    assert r"\x02A= -12,5 sec\r" in refusal(file, level, "--raw")
    file.write_text(file.read_text().replace("{x}", "{any}={x} {unit}"))
    assert probe(file, level) == (-12.5, "arcsec")
    file.write_text(file.read_text().replace("{x}", "{value}"))
    assert "level.toml, reply[1]: {value} means nothing here" in refusal(file, level)


@given(
    st.decimals(-999, 999, places=3),
    st.sampled_from(["{any}{x}", "{any}{+x}", "{any} {x}{any}"]),
    st.booleans(),
)
def test_a_wildcard_never_takes_a_sign_or_a_digit(value, form, is_padded):
    line = f"A {'-' if value < 0 else '+'}{'  ' * is_padded}{abs(value)}"
    assert float(compiled(form).fullmatch(line)["x"].replace(" ", "")) == float(value)


def test_without_a_port_the_ports_are_listed(run, monkeypatch):
    monkeypatch.setattr("certgen.instruments.port.system_ports", lambda: {"COM3": "USB serial"})
    assert "COM3" in run("probe", "elcomat").out and "u-wave" in run("probe").out
    assert json.loads(run("probe", "--json").out) == [{"port": "COM3", "description": "USB serial"}]
    assert 'Did you mean "nivel"' in run("probe", "nivell", "COM3").err
