import os

import pytest

from cfgdsl import InputError, LimitError, files

TEXT = "café €5\nthé\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_alike_however_it_is_saved(tmp_path, encoding, line_end):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert files.read_text(tmp_path / "f") == TEXT


def test_accents_are_composed():
    assert files.decode("cafe\u0301".encode(), "f") == "café"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("é\n".encode() + "é\n".encode("cp1252"), "f:2: this line is not UTF-8"),
        (b"PK\x03\x04\x00\x00\x00\x00", "not a text file"),
        (b"\xff\xfea\x00b", "not valid UTF-16"),
    ],
)
def test_what_is_not_text_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        files.decode(data, "f")


def test_a_path_that_cannot_be_read(tmp_path, monkeypatch):
    (tmp_path / "demand.csv").write_text("12345")
    with pytest.raises(InputError, match=r"Did you mean 'demand\.csv'"):
        files.read_text(tmp_path / "demnad.csv")
    with pytest.raises(InputError, match="cannot read"):
        files.read_text(tmp_path)
    monkeypatch.setenv("CFGDSL_MAX_FILE_SIZE", "4")
    with pytest.raises(LimitError, match="CFGDSL_MAX_FILE_SIZE"):
        files.read_text(tmp_path / "demand.csv")


def test_a_failed_write_loses_nothing(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    files.write_atomically(tmp_path / "roster.csv", "old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="no space left"):
        files.write_atomically(tmp_path / "roster.csv", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("roster.csv", "old")]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("张伟,早", "gbk"),
        ("早,晚", "gbk"),
        ("陳大文,早班", "big5"),
        ("山田,早番", "shift_jis"),
        ("김민수", "euc_kr"),
        ("Иван,утро", "cp1251"),
        ("Νίκος", "cp1253"),
    ],
)
def test_another_script_is_not_read_as_western_text(text, encoding):
    with pytest.raises(InputError, match=r"(?s)f:2: .*UTF-8"):
        files.decode(f"name,shift\n{text}\n".encode(encoding), "f")


@pytest.mark.parametrize(
    "text",
    ["Conceição", "Größe", "Þórður", "yö, ääni", "5\xa0€", "«\xa0été…\xa0»", "# ————", "“€”", "à"],
)
def test_western_text_is_not_taken_for_another_script(text):
    assert files.decode(text.encode("cp1252"), "f") == text
