"""From bytes to text with plain line ends, in whichever encoding the file was saved."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from io import BytesIO
from itertools import chain, islice

from charset_normalizer import from_bytes

from trust_abm.errors import InputError
from trust_abm.networks.files.values import tidy
from trust_abm.networks.options import Options
from trust_abm.networks.report import Report, shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts the same
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [
    *(f"cp{page}" for page in (*range(1250, 1258), 850, 866, 874, 932, 950)),
    *("gb18030", "euc_jp", "euc_kr", "mac_roman"),
]
_DECLARATION = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
# What Western text lacks and a wrong code page makes: long runs of accents, a symbol inside
# a word, or an accented capital after a small letter.
_NOT_WESTERN = re.compile(
    r"\ufffd|[^\0-\x7f]{4}|[a-zA-Z][¡-©«-¬®-³µ-¹»-¿‚ƒ„†‡ˆ‰‹›˜•][a-z]|[a-z][À-ÞŠŒŽŸ]"
)
_PIECE = 1 << 20


def decode(data: bytes, options: Options, report: Report) -> str:
    """The text of a file. An encoding that had to be guessed is reported."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("It is an old or locked Office file. Save it as xlsx or CSV.")
    encoding = options.encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError) as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        if encoding is None:
            _refuse_binary(data[:_PIECE].decode("latin-1"), options)
        guess = None if encoding else _guess_code_page(data)
        if guess is None:
            raise InputError(
                f"Line {line} is not valid {encoding or 'UTF-8'}. Save the file as UTF-8, or "
                f"give its encoding with the option {options.prefix}encoding."
            ) from None
        encoding, text = guess, data.decode(guess)
        sample = next(islice(lines(text), line - 1, None))
        report.say(
            f"It is not UTF-8, and was read as {guess}, which makes line {line} "
            f"{shown(sample.strip())}. To choose, pass {options.hint(f'encoding={guess}')}."
        )
    report.read_as["encoding"] = encoding or "utf-8"
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    _refuse_binary(text, options)
    return tidy(text)


def pieces(text: str, start: int = 0) -> Iterator[str]:
    """The text from `start`, cut at line ends into pieces that are cheap to hold split."""
    while (end := text.find("\n", start + _PIECE)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def lines(text: str, start: int = 0) -> Iterator[str]:
    """The lines without their ends, never all in memory at once."""
    return chain.from_iterable(piece.split("\n") for piece in pieces(text, start))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2], data[1:2000:2]
    for zeros, rest, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 8 and rest.count(0) < zeros.count(0) / 4:
            return encoding
    declared = _DECLARATION.match(data)
    # An editor that saves XML in another encoding leaves the declaration of UTF as it was.
    if declared and not declared[1].lower().startswith(b"utf"):
        with suppress(LookupError):
            return codecs.lookup(declared[1].decode()).name
    return None


def _guess_code_page(data: bytes) -> str | None:
    accented = (line for line in BytesIO(data) if not line.isascii())
    sample = b"".join(islice(accented, 2000))
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) >= as_utf8.count("\ufffd"):
        return None  # UTF-8 with damage, or two encodings in one file
    # A list of names is too little for a detector to tell the Latin code pages apart, so the
    # commonest is taken wherever it reads well.
    western = not _NOT_WESTERN.search(sample.decode("cp1252", "replace"))
    found = () if western else from_bytes(sample, cp_isolation=_CODE_PAGES)
    for encoding in [*(match.encoding for match in found), "cp1252", "mac_roman"]:
        with suppress(UnicodeError):
            data.decode(encoding)
            return encoding
    return None


def _refuse_binary(text: str, options: Options) -> None:
    if "\0" in text or re.search(r"[\x01-\x08]", text[:1000]):
        raise InputError(
            "It is not a text file or a workbook. Export the network as CSV or GraphML; if it "
            f"is text, give its encoding with the option {options.prefix}encoding."
        )
