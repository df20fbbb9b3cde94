from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from hybridocr.training.alignment.sentences import SentenceSplitter
from hybridocr.training.synth.passages import indexed_years, sample_passages


def book(path, sentences):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        "".join(f"De reiziger {path.stem} telde {n} boomen langs den straatweg.\n" for n in range(sentences))
    )
    return path


def sentences_of(passages):
    return [sentence for passage in passages for paragraph in passage.paragraphs for sentence in paragraph]


def test_keeps_sentences_of_five_to_fifty_words_once(tmp_path):
    five, fifty = "Hij liep langzaam naar huis.", "En " + "verder " * 48 + "gelopen."
    lines = ["Hij liep naar huis.", five, fifty, "Toen " + fifty, five, "Zie [noot 3] voor de bronnen hiervan."]
    (tmp_path / "a.txt").write_text("\n".join(lines))
    assert sentences_of(sample_passages({tmp_path / "a.txt": 1900}, 1000, 1)) == [five, fifty]


def test_sentences_stay_in_order_and_stop_at_the_words_asked_for(tmp_path):
    passages = list(sample_passages({book(tmp_path / "a.txt", 2000): 1900}, 3000, 1))
    assert 3000 <= len(" ".join(sentences_of(passages)).split()) < 3009
    for passage in passages:
        numbers = [int(sentence.split()[4]) for sentence in sentences_of([passage])]
        assert numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def test_years_get_equal_shares_however_much_text_they_have(tmp_path):
    years = {book(tmp_path / f"{name}.txt", 1500): 1900 for name in "abc"} | {book(tmp_path / "d.txt", 1500): 1700}
    shares = Counter(passage.year for passage in sample_passages(years, 6000, 1))
    assert abs(shares[1700] - shares[1900]) <= 1


def test_the_seed_decides_the_sample(tmp_path):
    years = {book(tmp_path / "a.txt", 2000): 1900}
    first, again, other = (list(sample_passages(years, 900, seed)) for seed in (1, 1, 2))
    assert first == again != other


def test_years_come_from_an_index_in_a_folder_above(tmp_path):
    dated, undated = book(tmp_path / "novels/a.txt", 1), book(tmp_path / "novels/b.txt", 1)
    (tmp_path / "index.tsv").write_text("file\tyear\twords\nnovels/a.txt\t1782\t9\nnovels/b.txt\t\t9\nshort row\n")
    assert indexed_years([dated, undated]) == {dated: 1782}


def test_titles_speech_and_wrapped_lines_do_not_end_a_sentence():
    text = "„Komt Dr. Bos\nnog?” vroeg zij. „Hij komt.” Toen werd het stil.\nDe klok sloeg."
    assert list(SentenceSplitter(text).paragraphs(text)) == [
        ["„Komt Dr. Bos nog?” vroeg zij.", "„Hij komt.”", "Toen werd het stil."],
        ["De klok sloeg."],
    ]


@given(st.text() | st.text("aB .!”\n"))
def test_splitting_loses_no_word(text):
    sentences = [sentence for paragraph in SentenceSplitter(text).paragraphs(text) for sentence in paragraph]
    assert " ".join(sentences).split() == text.split()
