"""From a file's bytes to its lines."""

import codecs
import re
import unicodedata
from os import PathLike
from pathlib import Path

from analysis.errors import DataError

LARGEST_FILE = 20_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_OTHER_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "cp1250", "mac_roman"]


def read_bytes(path: str | PathLike[str]) -> bytes:
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}.") from None
    if len(content) > LARGEST_FILE:
        raise DataError(f"{path}: the file is larger than the limit of {LARGEST_FILE // 10**6} MB.")
    return content


def decoded_lines(content: bytes, name: str) -> tuple[list[str], str | None]:
    """The lines, and the code page if it had to be guessed."""
    marked = [encoding for mark, encoding in _MARKS if content.startswith(mark)]
    if not marked and content[:200].count(0) > len(content[:200]) / 4:
        marked = ["utf-16-be" if content[::2].count(0) > content[1::2].count(0) else "utf-16-le"]
    guess = None
    try:
        text = content.decode(marked[0] if marked else "utf-8-sig")
    except UnicodeDecodeError:
        guess = _code_page(content)
        text = content.decode(guess, errors="replace")
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\u200b", "")
    if re.search(r"[\0-\x08\x0e-\x19]", text):
        raise DataError(f"{name}: this is not a text file or a workbook. Save it as CSV or .xlsx.")
    return re.split(r"\r*\n|\r", unicodedata.normalize("NFC", text)), guess


def _code_page(content: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess can only spoil a name."""
    if not re.search(rb"[\x80-\xff]{3}", content):
        # ñ is 0x96 on an old Mac, where Windows has a dash.
        return "mac_roman" if re.search(rb"(?i)a\x96o", content) else "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(content, cp_isolation=_OTHER_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
