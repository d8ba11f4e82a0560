"""Reading a user's file as text, however it was saved."""

import codecs
import re
from collections.abc import Mapping
from itertools import filterfalse, islice
from os import PathLike
from pathlib import Path
from typing import Any

from .. import limits
from ..errors import InputError, Question, answered

PASTED = "Pasted text"  # how messages name what came in no file
WRITTEN_OUT = "The matrix"
FRAME = "The DataFrame"

Named = tuple[str, bytes]  # a file's name and content

_MARKS = [
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Western European, Macintosh",
    "cp850": "Western European, MS-DOS",
}

# Western text has lone accents and signs. It has no word in another script, no letter in UTF-8, and no sign
# inside a word, which is how most letters of other code pages come out.
_NOT_WESTERN = re.compile(
    r"[^\0-\x7f]{3}|[Â-ß][^\0-\x7fÀ-ÿ]|[^\W\d][^\0-\x7fÀ-ÿ’‘–—´·×…\xa0\xadŒœŠš][^\W\d]|[ŽžŸ]"
)
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]")
_NOT_TEXT = re.compile(r"[\0-\x08\x0e-\x19]")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"{path} is over the limit of {limits.FILE_BYTES // 10**6} MB.")
    return content


def content_of(data: Any) -> Named:
    """Of a path, or of a pandas DataFrame as the CSV that it would save. A named index counts as a column."""
    if isinstance(data, str | PathLike):
        return str(data), read_bytes(Path(data))
    if isinstance(data, tuple) and len(data) == 2 and isinstance(data[1], bytes):  # read already
        return data[0], data[1]
    if not hasattr(data, "to_csv"):
        raise InputError(f"Give the path of a file or a pandas DataFrame, not a {type(data).__name__}.")
    # One missing value makes floats of a column of years or tags.
    text = data.convert_dtypes().to_csv(index=any(data.index.names), na_rep="NA")
    return FRAME, text.encode(errors="replace")


def decode(content: bytes, source: str, answers: Mapping[str, str] = {}) -> str:
    """Text with plain line ends, from UTF-8, UTF-16, UTF-32 or a code page."""
    return decode_noting(content, source, answers)[0]


def decode_noting(content: bytes, source: str, answers: Mapping[str, str]) -> tuple[str, str]:
    """The text, and the name of its encoding.

    A code page leaves no mark. The Western one is taken for lone accents and signs among plain letters;
    otherwise the question "encoding" is asked.
    """
    chosen = answered(answers, "encoding", [*CODE_PAGES, "utf-8"])
    refusal = "this is not a text file, or its encoding is unknown. Save it as UTF-8."
    marked = _unicode_form(content)
    encoding = marked or "utf-8"
    try:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            if marked or _NOT_TEXT.search(content[:4096].decode("latin-1")):
                raise
            encoding = chosen or _code_page(content, error.start, source)
            text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{_line(content, error.start, source)}: {refusal}") from None
    if "\0" in text or _NOT_TEXT.search(text, 0, 4096):
        raise InputError(f"{source}: {refusal}")
    name = f"{CODE_PAGES[encoding]} ({encoding})" if encoding in CODE_PAGES else encoding.upper()
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n"), name


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2].count(0), content[1:200:2].count(0)
    if max(even, odd) > len(content[:200]) / 8:  # unmarked, but plain letters leave every other byte 0
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _line(content: bytes, offset: int, source: str) -> str:
    ends = content.count(b"\n", 0, offset) or content.count(b"\r", 0, offset)
    return f"{source}, line {ends + 1}"


def _code_page(content: bytes, offset: int, source: str) -> str:
    """The Western code page if the text looks Western, or else a question that shows each reading."""
    lines = list(islice(filterfalse(bytes.isascii, content.splitlines()), 2_000))
    sample = b"\n".join(line[max(0, _first_accent(line) - 20) :][:200] for line in lines)
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"

    from charset_normalizer import from_bytes

    likely = [match.encoding for match in from_bytes(sample[:4000], cp_isolation=list(CODE_PAGES))]
    example = max(sample.split(b"\n")[:50], key=lambda line: len(_BEYOND_ASCII.findall(line)))
    readings = {
        page: f"{CODE_PAGES[page]}: {example.decode(page, 'ignore')[:50].strip()}"
        for page in dict.fromkeys([*likely, *CODE_PAGES])
        if page in CODE_PAGES and _decodes(b"\n".join(lines)[:100_000], page)
    }
    raise Question(
        f"{_line(content, offset, source)}: the file's encoding is unknown. "
        "Save it as UTF-8, or say which reading of its letters is right.",
        "encoding",
        readings,
    )


def _first_accent(line: bytes) -> int:
    found = _BEYOND_ASCII.search(line)
    return found.start() if found else 0


def _decodes(start: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeError:
        return False
    return True
