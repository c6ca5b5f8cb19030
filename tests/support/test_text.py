import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from regind.support import pipes, text
from regind.support.errors import RegindError

LINES = ["café “x” €", "", "last line"]


def lines_of(folder, content, encoding=None):
    (folder / "file").write_bytes(content)
    return list(text.read_lines(folder / "file", encoding))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_every_way_of_saving_gives_the_same_lines(tmp_path, encoding, end, pack):
    assert lines_of(tmp_path, pack(end.join(LINES).encode(encoding))) == LINES


@given(
    st.lists(st.text("aé€\u2028\x85 ", min_size=1)),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.integers(4, 9),
)
def test_block_boundaries_change_nothing(tmp_path, monkeypatch, lines, end, size):
    monkeypatch.setattr(pipes, "_BLOCK_SIZE", size)
    assert lines_of(tmp_path, "".join(line + end for line in lines).encode()) == lines


def test_a_legacy_line_is_named_in_one_warning(tmp_path, caplog):
    assert lines_of(tmp_path, b"plain\ncaf\xe9\n\x93x\x81") == ["plain", "café", "“x\x81"]
    (message,) = caplog.messages
    assert "line 2" in message
    assert "--encoding" in message


@pytest.mark.parametrize(
    ("content", "lines", "named"),
    [
        ("café “x” ".encode() + b"\xa3 5", ["café “x” £ 5"], "line 1 has the byte 0xA3"),
        ("é\nɔ".encode() + b"\x92", ["é", "ɔ\u2019"], "line 2 has the byte 0x92"),
        ("Việt Hồ ".encode() + b"\xff", ["Việt Hồ ÿ"], "0xFF"),
        ("kɔ ".encode() + b"\xff", ["kɔ ÿ"], "0xFF"),
        ("café ".encode("utf-8-sig") + b"\xff", ["café ÿ"], "0xFF"),
        # The ends of these two are valid UTF-8 by chance.
        ("„Gruß“".encode("cp1252"), ["„Gruß“"], "0x84"),
        ("été\xa0»".encode("cp1252"), ["été\xa0»"], "0xE9"),
    ],
)
def test_a_stray_byte_leaves_the_rest_of_its_line_alone(tmp_path, caplog, content, lines, named):
    assert lines_of(tmp_path, content) == lines
    assert named in caplog.text


def test_a_named_encoding_is_used_and_checked(tmp_path):
    assert lines_of(tmp_path, "выдра".encode("koi8-r"), "koi8-r") == ["выдра"]
    with pytest.raises(RegindError, match="line 2: the text is not valid utf-8"):
        lines_of(tmp_path, b"a\n\xe9 b", "utf-8")
    with pytest.raises(RegindError, match="not an encoding"):
        lines_of(tmp_path, b"a", "hex")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(gzip.compress(b"a b c\n" * 99)[:-9], "cut short"), (b"PK\x03\x04\0\0\0\0data", "binary")],
    ids=["gzip", "zip"],
)
def test_what_is_not_text_is_refused(tmp_path, content, cause):
    with pytest.raises(RegindError, match=cause):
        lines_of(tmp_path, content)


def test_one_zero_byte_is_not_utf16(tmp_path):
    with pytest.raises(RegindError, match="binary"):
        lines_of(tmp_path, b"DT NN\0\nN")


def test_an_endless_line_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 100)
    with pytest.raises(RegindError, match="line 2: the line is longer"):
        lines_of(tmp_path, b"a\n" + b"b" * 200)


def test_only_ascii_white_space_splits():
    assert text.split_fields(" a\xa0b\tc\u2028d \x1ce") == ["a\xa0b", "c\u2028d", "\x1ce"]
