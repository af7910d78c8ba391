"""What a file that should be UTF-8 text really is."""

import codecs
import re
import unicodedata
from collections.abc import Iterator

from hubcheck.findings import Finding, Place, Unreadable, at_lines, error, warning
from hubcheck.texts import Name

LINE_END = re.compile(r"\r\n|\r|\n")
CONFLICT_MARKER = re.compile(r"(<{7}|>{7}|\|{7})( |$)|={7}$")
_SIGNATURES = {
    "workbook": re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    "lfs": re.compile(rb"version https://git-lfs"),
    "parquet": re.compile(rb"PAR1|ARROW1"),
    "compressed": re.compile(rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!"),
    "page": re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)", re.IGNORECASE),
    "document": re.compile(rb"%PDF|\{\\rtf"),
}
# UTF-32 comes first, because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
_SAMPLE = 20_000


def refuse_other_formats(start: bytes) -> None:
    for name, signature in _SIGNATURES.items():
        if signature.match(start):
            raise Unreadable(error(f"not-text.{name}"))


def decode(content: bytes) -> tuple[str, list[Finding]]:
    """The text of a file, and a finding if it was not UTF-8."""
    refuse_other_formats(content[:200])
    if encoding := _wide_encoding(content[:_SAMPLE]):
        text = content.decode(encoding, "replace")
        return text, [error("encoding", fixable="\ufffd" not in text, encoding=Name(encoding))]
    if b"\0" in content:
        line = content.count(b"\n", 0, content.index(b"\0")) + 1
        raise Unreadable(error("not-text.binary", at_lines([line])))
    try:
        return content.decode("utf-8-sig"), []
    except UnicodeDecodeError as fault:
        return _decode_legacy(content, at_lines([content.count(b"\n", 0, fault.start) + 1]))


def hidden_gbk(text: str) -> Iterator[Finding]:
    """A few names in GBK happen to be valid UTF-8 too, and then read as a jumble of alphabets."""
    for word in (
        re.finditer(r"(?<![A-Za-z])[^\x00-\x7f]{2,4}(?![A-Za-z])", text)
        if max(text, default="") < "\u0800"
        else ()
    ):
        alphabets = {unicodedata.name(char, char).split()[0] for char in word[0]}
        if len(alphabets) > 1 and _reads_as_chinese(meant := word[0].encode().decode("gb18030", "replace")):
            yield warning(
                "encoding.hidden",
                at_lines([text.count("\n", 0, word.start()) + 1]),
                found=word[0],
                meant=meant,
            )
            return


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 50:
        return "UTF-16LE" if odd > even else "UTF-16BE"
    return None


def _decode_legacy(content: bytes, place: Place) -> tuple[str, list[Finding]]:
    lossy = content.decode("utf-8-sig", "replace")
    foreign = _non_ascii(lossy)
    # Text that is mostly UTF-8 has been damaged, and any one code page would garble the rest.
    if foreign.count("\ufffd") > len(foreign) / 3 and not content.startswith(codecs.BOM_UTF8):
        for codec, name, is_likely in (
            ("gb18030", "GBK", _reads_as_chinese),
            ("cp1252", "Windows-1252 (Latin-1)", _reads_as_western),
        ):
            text = content.decode(codec, "replace")
            if "\ufffd" not in text and is_likely(text):
                return text.removeprefix("\ufeff"), [
                    error("encoding", place, fixable=True, encoding=Name(name))
                ]
    return lossy, [error("encoding.unknown", place)]


def _non_ascii(text: str) -> str:
    return re.sub(r"[\x00-\x7f]+", "", text)[:_SAMPLE]


def _reads_as_chinese(text: str) -> bool:
    """Other code pages often decode as GBK too, but into rare characters."""
    foreign = _non_ascii(text)
    leads = foreign.encode("gb2312", "ignore")[::2]
    common = sum(lead < 0xA4 or 0xB0 <= lead < 0xD8 for lead in leads)
    return len(leads) >= 0.8 * len(foreign) and common >= (0.5 if len(foreign) < 5 else 0.75) * len(foreign)


def _reads_as_western(text: str) -> bool:
    """Accents stand alone or in pairs, and symbols do not stand inside words."""
    return not re.search(r"[^\x00-\x7f]{4}|[A-Za-z][^\x00-\x7fÀ-ÿ’–—\xa0][A-Za-z]|[ŠŽŸšžŒ‡ˆ‰]", text)
