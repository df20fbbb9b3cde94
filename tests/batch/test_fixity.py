"""Damage is named and stays findable; what we rewrite gets true checksums."""

import hashlib
import os
from pathlib import Path

import pytest
from layouts import alto, block, package, strings
from support import needs_module

NOISY, CLEAN = "De rninister van oorlog trad af.\n", "De minister van oorlog trad af.\n"
SCAN, ROTTED = b"II*\0\1\2\3", b"II*\0\1\2\4"
RULES = "--preset", "rules"


def write(files):
    for name, content in files.items():
        Path("in", name).parent.mkdir(parents=True, exist_ok=True)
        Path("in", name).write_bytes(content.encode() if isinstance(content, str) else content)


def digest(path, kind="md5"):
    return hashlib.new(kind, Path(path).read_bytes()).hexdigest()


def bag(files):
    import bagit

    write(files)
    made = bagit.make_bag("in", checksums=["md5", "sha512"])
    write({"metadata/notes.txt": NOISY})
    made.save()


def faults(folder):
    import bagit

    try:
        bagit.Bag(folder).validate()
    except bagit.BagValidationError as error:
        return {detail.path for detail in error.details} or {str(error)}
    return set()


def with_premis(section, value, size=7):
    mets = package(Path("in"), [alto(block(strings(NOISY)))])
    premis = (
        f'<amdSec><{section} ID="m"><objectCharacteristics><fixity><messageDigestAlgorithm>MD5</messageDigestAlgorithm>'
        f"<messageDigest>{value}</messageDigest></fixity><size>{size}</size></objectCharacteristics></{section}></amdSec>"
    )
    return mets, mets.read_text().replace("<fileSec>", premis + "<fileSec>")


@needs_module("bagit")
def test_a_bag_stays_valid_and_only_its_payload_is_corrected(correct):
    package(Path("in/issue"), [alto(block(strings(NOISY)))])
    write({"a.txt": NOISY})
    bag({".notes": "verborgen", "scan.tif": SCAN, "MD5SUMS": f"{digest('in/a.txt')}  a.txt\n"})
    assert "mismatch" not in correct("in", "-o", "out", "--verify").stderr.lower()
    assert faults("out") == set()
    assert (Path("out/data/a.txt").read_text(), Path("out/metadata/notes.txt").read_text()) == (CLEAN, NOISY)
    assert Path("out/data/MD5SUMS").read_text() == f"{digest('out/data/a.txt')}  a.txt\n"
    written = Path("out/manifest-md5.txt").stat().st_mtime_ns
    correct("in", "-o", "out", "--resume")
    assert Path("out/manifest-md5.txt").stat().st_mtime_ns == written


@needs_module("bagit")
def test_a_rotted_scan_is_named_and_keeps_its_checksum(correct):
    bag({"a.txt": NOISY, "scan.tif": SCAN})
    write({"data/scan.tif": ROTTED})
    for flags, code in ([], 0), (["--resume"], 0), (["--resume", "--verify"], 1):
        stderr = correct("in", "-o", "out", *flags, code=code).stderr
        assert "scan.tif does not match" in stderr
        assert "1 checksum mismatch;" in stderr
    assert faults("out") == {"data/scan.tif"}
    assert "scan.tif" in correct("in", "-o", "text", "--to", "text", "--verify", code=1).stderr
    assert not Path("text/manifest-md5.txt").exists()


@needs_module("bagit")
def test_verifying_finds_rot_that_began_after_the_first_run(correct):
    bag({"a.txt": NOISY, "scan.tif": SCAN})
    correct("in", "-o", "out", *RULES)
    status = Path("in/data/scan.tif").stat()
    write({"data/scan.tif": ROTTED})
    os.utime("in/data/scan.tif", ns=(status.st_atime_ns, status.st_mtime_ns))
    assert "scan.tif" in correct("in", "-o", "out", *RULES, "--resume", "--verify", code=1).stderr


@needs_module("bagit")
def test_lost_and_stray_files_are_mismatches(correct):
    bag({"a.txt": NOISY, "scan.tif": SCAN})
    Path("in/data/scan.tif").rename("in/data/other.tif")
    stderr = correct("in", "-o", "out").stderr
    assert all(part in stderr for part in ("scan.tif is missing", "other.tif is in no", "2 checksum mismatches"))
    assert faults("out")


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16", "cp850"])
def test_tag_files_keep_the_declared_encoding(correct, encoding):
    def tags(folder):
        size = Path(folder, "data/café.txt").stat().st_size
        return {
            "manifest-md5.txt": f"{digest(f'{folder}/data/café.txt')}  data/café.txt\r\n".encode(encoding),
            "bag-info.txt": f"Contact-Name: Zoë\r\nPayload-Oxum: {size}.1\r\n".encode(encoding),
        }

    write({"data/café.txt": NOISY, "bagit.txt": f"BagIt-Version: 1.0\nTag-File-Character-Encoding: {encoding}\n"})
    write(tags("in"))
    correct("in", "-o", "out", "--verify")
    assert {name: Path("out", name).read_bytes() for name in tags("out")} == tags("out") != tags("in")


def test_mets_and_premis_keep_what_they_recorded_of_an_unchanged_file(correct):
    mets, text = with_premis("techMD", "b" * 32)
    mets.write_text(text.replace('ID="i1"', f'ID="i1" ADMID="m" SIZE="3" CHECKSUM="{"c" * 32}"'))
    assert "scan.tif does not match" in correct(mets, "-o", "out").stderr
    written = Path("out/mets.xml").read_text()
    assert all(part in written for part in ("b" * 32, "c" * 32, 'SIZE="3"', ">7<", digest("out/text/1.xml")))


@pytest.mark.parametrize("section", ["techMD", "sourceMD"])
def test_premis_describes_the_page_unless_it_is_about_the_source(correct, section):
    mets, text = with_premis(section, "b" * 32)
    mets.write_text(text.replace('ID="f1"', 'ID="f1" ADMID="m"'))
    is_ours = section == "techMD"
    assert ("1.xml does not match" in correct(mets, "-o", "out", "--verify", code=int(is_ours)).stderr) == is_ours
    written = Path("out/mets.xml").read_text()
    assert f">{digest('out/text/1.xml') if is_ours else 'b' * 32}<" in written
    assert f">{Path('out/text/1.xml').stat().st_size if is_ours else 7}<" in written


@pytest.mark.parametrize(
    ("name", "kind", "form"),
    [
        ("a.txt.md5", "md5", "{}\n"),
        ("a.txt.sha256", "sha256", "{}  /elsewhere/a.txt\n"),
        ("MD5SUMS", "md5", "# made by hand\r\n{} *./a.txt\r\n"),
        ("checksums.txt", "sha1", "SHA1 (a.txt) = {}\n"),
    ],
)
def test_checksum_files_come_along_true(correct, name, kind, form):
    write({"a.txt": NOISY})
    write({name: form.format(digest("in/a.txt", kind))})
    write({"SHA512SUMS": f"{digest(f'in/{name}', 'sha512')}  {name}\n"})
    correct("in", "-o", "out", "--verify")
    assert Path("out/a.txt").read_text() == CLEAN
    assert Path("out", name).read_bytes().decode() == form.format(digest("out/a.txt", kind))
    assert Path("out/SHA512SUMS").read_text() == f"{digest(f'out/{name}', 'sha512')}  {name}\n"
