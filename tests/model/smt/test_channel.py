from hypothesis import given
from hypothesis import strategies as st

from hybridocr.model.smt.channel import Confusions, estimate_channel
from hybridocr.training.estimation.confusions import count_confusions, segment

CHUNKS = {
    ("rnaar", "maar"): 9.0,
    ("hern", "hem"): 7.0,
    ("cen", "een"): 8.0,
    ("maar", "maar"): 90.0,
    ("een", "een"): 99.0,
}


def learned():
    return count_confusions(CHUNKS, segment(CHUNKS, Confusions()))


def test_confusions_of_several_characters_are_learned():
    assert dict(learned().misread) == {("m", "rn"): 16, ("e", "c"): 8}


def test_seen_confusions_are_cheaper_than_unseen_ones_which_are_possible():
    channel = estimate_channel(learned())
    assert channel.price("kcrn", "kem")[1] == 2
    assert channel.price("kem", "kem") == (0, 0)
    assert channel.price("kern", "kem")[0] < channel.price("kex", "kem")[0] < 20
    assert channel.cheaper({("m", "x"): 1.0}).price("kex", "kem")[0] == 1


@given(read=st.text("rnmce€", max_size=8), printed=st.text("rnmce€", max_size=8))
def test_segments_spell_both_sides(read, printed):
    pieces = estimate_channel(learned()).segments(read, printed)
    assert ("".join(piece[0] for piece in pieces), "".join(piece[1] for piece in pieces)) == (printed, read)


def test_confusions_survive_storage(tmp_path):
    learned().write(tmp_path / "confusions.tsv.gz")
    assert Confusions.read(tmp_path / "confusions.tsv.gz").misread == learned().misread
