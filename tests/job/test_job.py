import tomllib

import pytest

import certgen
from certgen import InputError, kinds
from certgen.disk import write_new_files


@pytest.fixture
def job(example_copy):
    return example_copy / "plate-level-metric" / "job.toml"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("repeatability =", "repeatabilty =", ["measurement.repeatabilty", '"repeatability"']),
        ("humidity =", "grade =", ["calibration.grade", "[conformity]"]),
        ('"115 mm"', '"115 kg"', ["measurement.step", "kg"]),
        ('"115 mm"', "115", ["measurement.step", "unit"]),
        ('"115 mm"', "115 mm", ["line ", "quotes"]),
        ('"115 mm"', "“115 mm”", ["curly"]),
        ('"level"', '"spirit"', ["measurement.instrument", "autocollimator"]),
        ('"surface-plate"', '"surface-plat"', ['"surface-plate"']),
        ('"readings.csv"', '"lost.csv"', ["lost.csv", "measurement.readings"]),
        ("[conformity]", "[evaluation]\ntrials = 10000001\n[conformity]", ["10,000,000"]),
        ("[conformity]", "[conformity]\nguard_band = 1", ["guard_band"]),
        ('"SP-1042"', '"SP\\u001b[2J"', ["item.serial", "control"]),
        ('"SP-1042"', "[" * 5000 + "]" * 5000, ["nests"]),
        ("technician =", "received = 2026-05-01\ntechnician =", ["received", "2026-05-01"]),
        ("[uncertainty]", '[as_found]\nreadings = "a"\ndate = 2026-06-01\n[uncertainty]', ["as_found.date"]),
        ('serial = "RG-3"', 'seral = "RG-3"', ["equipment[2].seral"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_faulty_job_exits_with_2_and_names_place_and_cause(run, job, old, new, words):
    edit(job, old, new)
    outcome = run("render", job, "-o", job.with_name("out.pdf"))
    assert outcome.status == 2
    assert all(word in outcome.err for word in words), outcome.err
    assert not job.with_name("out.pdf").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_saved_by_notepad_is_the_same_job(job, encoding):
    expected = certgen.load_job(job).settings
    text = job.read_text(encoding="utf-8").replace("step = ", "step\u00a0= ").replace('"level"', '"Level"')
    job.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert certgen.load_job(job).settings == expected


def test_a_fault_in_the_lab_file_names_that_file(job):
    edit(job.parent.parent / "lab.toml", "signatory", "signatury")
    with pytest.raises(InputError, match=r"lab\.toml, lab\.signatury"):
        certgen.load_job(job)


def test_a_bundle_holds_all_but_the_key_and_gives_the_same_results(job):
    lab = job.parent.parent / "lab.toml"
    edit(lab, "country", 'signing_key = "secret.p12"\ntemplates = "house"\ncountry')
    write_new_files(lab.parent / "house", {"certificate.css": b"h1 {color: black}"})
    loaded = certgen.load_job(job)
    bundle = loaded.bundle()
    again = kinds.load_bundle(bundle)
    assert loaded.signing_key.resolve() == lab.with_name("secret.p12").resolve()
    assert not any(b"secret" in content for content in bundle.values())
    assert again.lab_files["templates/certificate.css"].content == b"h1 {color: black}"
    assert again.bundle() == bundle
    assert certgen.evaluate(again).to_dict() == certgen.evaluate(loaded).to_dict()
    assert loaded.originals()["lab.toml"] == lab.read_bytes()


def test_a_bundle_reaches_no_file_on_disk(job):
    bundle = certgen.load_job(job).bundle()
    del bundle["readings.csv"]
    name = tomllib.loads(bundle["job.toml"].decode())["measurement"]["readings"]
    bundle["job.toml"] = bundle["job.toml"].replace(name.encode(), job.with_name(name).as_posix().encode())
    with pytest.raises(InputError, match="not among the job's files"):
        kinds.load_bundle(bundle)


def test_a_file_past_the_limit_is_refused(job):
    with job.with_name("readings.csv").open("wb") as stream:
        stream.truncate(20_000_001)
    with pytest.raises(InputError, match="20 MB"):
        certgen.load_job(job)
