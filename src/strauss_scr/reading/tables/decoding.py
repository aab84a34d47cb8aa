"""From a file's bytes to lines of text."""

import codecs
import re
import unicodedata
from pathlib import Path

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.messages import Messages

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "cp949", "big5", "gbk", "mac_roman"]
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")


def require_file(path: Path) -> None:
    if not path.is_file():
        raise InputError(f"{path}: {'is not a file' if path.exists() else 'no such file'}.")


def require_size(path: Path) -> None:
    require_file(path)
    if path.stat().st_size > limits.BYTES:
        raise InputError(f"{path}: is larger than the limit of {limits.BYTES // 10**6} MB.")


def read_bytes(path: Path) -> bytes:
    try:
        require_size(path)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def tidy(text: str) -> str:
    """One spelling for text that looks the same: composed accents, no invisible characters."""
    if text.isascii():
        return text
    return _INVISIBLE.sub("", unicodedata.normalize("NFC", text)).replace("\xa0", " ")


def decode_lines(data: bytes, source: str, encoding: str | None, messages: Messages) -> list[str]:
    """The file's lines. `encoding` applies only if the file is not Unicode."""
    text = tidy(_decode(data, source, encoding, messages)).rstrip("\x00\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        messages.refuse(
            f"{source}, line {line}: has the control character {found.group()!r}, so the file is "
            "damaged or is not text. Save the table as CSV or .xlsx."
        )
    return text.split("\n")


def _unicode_form(data: bytes) -> str:
    for marks, name in _MARKS.items():
        if data.startswith(marks):
            return name
    # Without a mark, UTF-16 shows in the zero byte beside every digit and Latin letter.
    for name, half in (("utf-16-le", data[1:200:2]), ("utf-16-be", data[:200:2])):
        if half.count(0) > len(half) / 2:
            return name
    return "utf-8"


def _decode(data: bytes, source: str, encoding: str | None, messages: Messages) -> str:
    form = _unicode_form(data)
    try:
        return data.decode(form)
    except UnicodeDecodeError as error:
        line = len((data[: error.start] + b".").splitlines())
    if form != "utf-8":
        messages.refuse(f"{source}: starts as {form} text, but is damaged or is not text.")
    if encoding:
        try:
            return data.decode(encoding)
        except (LookupError, UnicodeError) as error:
            messages.refuse(f"{source}: cannot be read with --encoding {encoding} ({error}).")
    if _looks_western(data):
        text = data.decode("cp1252")
        messages.note(
            f"{source} is not Unicode and was read as Windows-1252, in which line {line} is "
            f"{data.splitlines()[line - 1].decode('cp1252')[:60]!r}. If that is misspelt, "
            "give --encoding."
        )
        return text
    messages.refuse(
        f"{source}, line {line}: is not UTF-8 text. Save the file as UTF-8, or name its encoding "
        f"with --encoding{_suggestion(data)}."
    )


def _looks_western(data: bytes) -> bool:
    """Tell whether bytes look like Windows' Western encoding.

    Accents stand among plain letters, and no part is UTF-8, which would split a name in two.
    """
    foreign = re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", data)
    return not foreign and data.decode("utf-8", "ignore").isascii()


def _suggestion(data: bytes) -> str:
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return f" (perhaps {best.encoding})" if best else ""
