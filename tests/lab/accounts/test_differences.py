from hypothesis import given
from hypothesis import strategies as st

from certgen.lab.workspace.differences import MOST_FOR_A_FILE, Difference, between_files

FILES = st.dictionaries(
    st.sampled_from(["job.toml", "readings.csv", "logo.png"]),
    st.binary(max_size=12) | st.text('a1,;"=# \n', max_size=12).map(str.encode),
)


@given(FILES, FILES)
def test_files_differ_exactly_when_a_difference_is_listed(old, new):
    assert bool(between_files(old, new)) == (old != new)
    assert between_files(old, old) == []


def test_a_reading_is_named_by_its_row_and_column():
    old, new = b"AH;CG\n1,5;2\n3;4\n", b"# Again\nAH;CG\n1,5;2\n3;-4\n5;6\n"
    assert between_files({"r.csv": old}, {"r.csv": new}) == [
        Difference("r.csv, CG, row 2", "4", "-4"),
        Difference("r.csv, row 3", "", "5;6"),
        Difference("r.csv, comment", "", "Again"),
    ]


def test_readings_in_a_new_file_are_compared_with_those_whose_place_they_take():
    old = {"job.toml": b'readings = "a.csv"', "a.csv": b"AH,CG\n1,2\n"}
    new = old | {"job.toml": b'readings = "b.csv"', "b.csv": b"AH,CG\n7,2\n"}
    assert between_files(old, new) == [
        Difference("b.csv, AH, row 1", "1", "7"),
        Difference("readings", "a.csv", "b.csv"),
    ]


def test_a_key_is_named_as_in_the_job():
    old, new = b'[lab]\nstrict = true\n[[equipment]]\nserial = "1"\n', b'[[equipment]]\nserial = "2"\n'
    assert between_files({"job.toml": old}, {"job.toml": new}) == [
        Difference("lab.strict", "true", ""),
        Difference("equipment[1].serial", "1", "2"),
    ]


def test_a_long_list_says_that_it_is_cut_short():
    old, new = ("\n".join(f"{sign}{number}" for number in range(500)).encode() for sign in "+-")
    found = between_files({"r.csv": old}, {"r.csv": new})
    assert len(found) == MOST_FOR_A_FILE + 1
    assert "more changes" in found[-1].after
