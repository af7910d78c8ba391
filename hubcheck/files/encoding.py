"""What a file that should be UTF-8 text really is."""

import codecs
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from hubcheck.files.formats import SIGNATURE_BYTES, refuse_all_but_text
from hubcheck.findings import Finding, Place, Unreadable, at_lines, error, warning
from hubcheck.texts import Name

LINE_END = re.compile(r"\r\n|\r|\n")
CONFLICT_MARKER = re.compile(r"(<{7}|>{7}|\|{7})( |$)|={7}$")

# UTF-32 comes first, because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "UTF-32",
    codecs.BOM_UTF32_BE: "UTF-32",
    codecs.BOM_UTF16_LE: "UTF-16",
    codecs.BOM_UTF16_BE: "UTF-16",
}
# An encoding is guessed from at most so many characters, within so many bytes.
_SAMPLE_SIZE = 20_000
_BYTES_SAMPLED = 1_000_000
_NON_ASCII_BYTE = re.compile(rb"[\x80-\xff]")
# What a decoder puts in the place of bytes that it cannot read.
_UNDECODABLE = "\ufffd"
_FIRST_THREE_BYTE_CHARACTER = "\u0800"  # In UTF-8.
_SHORT_NON_ASCII_WORD = re.compile(r"(?<![A-Za-z])[^\x00-\x7f]{2,4}(?![A-Za-z])")
_UNLIKE_WESTERN_TEXT = re.compile(
    r"[^\x00-\x7f]{4}"  # Accented letters do not come four in a row.
    r"|[A-Za-z][^\x00-\x7fÀ-ÿ’–—\xa0][A-Za-z]"  # Symbols do not stand inside words.
    r"|[ŠŽŸšžŒ‡ˆ‰]"  # These are rare, but other code pages have common letters at their bytes.
)


def decode(content: bytes) -> tuple[str, list[Finding]]:
    """Return the text of a file, with a finding if it was not UTF-8. Raises Unreadable if it is no text."""
    refuse_all_but_text(content[:SIGNATURE_BYTES])
    encoding = _detect_utf16_or_utf32(content[:_SAMPLE_SIZE])
    if encoding:
        text = content.decode(encoding, "replace")
        return text, [error("encoding", fixable=_UNDECODABLE not in text, encoding=Name(encoding))]
    if b"\0" in content:
        place = _place_of_byte(content, content.index(b"\0"))
        raise Unreadable(error("not-text.binary", place))
    try:
        return content.decode("utf-8-sig"), []
    except UnicodeDecodeError as fault:
        return _decode_code_page(content, _place_of_byte(fault.object, fault.start))


def as_utf8(content: bytes) -> tuple[bytes, list[Finding]]:
    """Return what `decode` does, as UTF-8 without a byte-order mark."""
    if b"\0" not in content and _is_utf8(content):
        return content.removeprefix(codecs.BOM_UTF8), []
    text, findings = decode(content)
    return text.encode(), findings


def _is_utf8(content: bytes) -> bool:
    """Ask Arrow, which need not build the text to tell."""
    offsets = pa.py_buffer(np.array([0, len(content)], np.int64))
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)]).validate(
            full=True
        )
    except pa.ArrowInvalid:
        return False
    return True


def hidden_gbk(text: str) -> Iterator[Finding]:
    """Warn of the first word that looks like Chinese which was saved as GBK and read as UTF-8.

    A few names in GBK happen to be valid UTF-8 too, and then read as a jumble of alphabets.
    """
    # Such accidents give characters of two bytes. Longer ones show that the file really is UTF-8.
    if max(text, default="") >= _FIRST_THREE_BYTE_CHARACTER:
        return
    for match in _SHORT_NON_ASCII_WORD.finditer(text):
        word = match[0]
        alphabets = {_alphabet_of(character) for character in word}
        if len(alphabets) == 1:
            continue
        as_gbk = word.encode().decode("gb18030", "replace")
        if _reads_as_chinese(as_gbk):
            line = text.count("\n", 0, match.start()) + 1
            yield warning("encoding.hidden", at_lines([line]), found=word, meant=as_gbk)
            return


def _alphabet_of(character: str) -> str:
    """Return the first word of the character's Unicode name, such as GREEK or CYRILLIC."""
    unicode_name = unicodedata.name(character, character)
    return unicode_name.split()[0]


def _place_of_byte(content: bytes, index: int) -> Place:
    line_breaks = content.count(b"\n", 0, index) or content.count(b"\r", 0, index)
    return at_lines([line_breaks + 1])


def _detect_utf16_or_utf32(start: bytes) -> str | None:
    """Name the encoding if a byte-order mark, or the pattern of NUL bytes, shows it to be one of these."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    # ASCII text in UTF-16 has a NUL as every other byte, and hardly any in between.
    nuls_at_even = start[0::2].count(0)
    nuls_at_odd = start[1::2].count(0)
    many = len(start) / 4
    few = len(start) / 50
    if nuls_at_odd > many and nuls_at_even < few:
        return "UTF-16LE"
    if nuls_at_even > many and nuls_at_odd < few:
        return "UTF-16BE"
    return None


def _decode_code_page(content: bytes, place: Place) -> tuple[str, list[Finding]]:
    """Decode bytes that are not valid UTF-8 as GBK or Windows-1252, if either gives likely text."""
    first_non_ascii = _NON_ASCII_BYTE.search(content)
    start = first_non_ascii.start() if first_non_ascii else 0
    non_ascii = _non_ascii_sample(content[start : start + _BYTES_SAMPLED].decode("utf-8-sig", "replace"))
    is_mostly_utf8 = non_ascii.count(_UNDECODABLE) <= len(non_ascii) / 3
    if is_mostly_utf8 or content.startswith(codecs.BOM_UTF8):
        # This is UTF-8 that has been damaged, and any one code page would garble the rest.
        return content.decode("utf-8-sig", "replace"), [error("encoding.unknown", place)]

    candidates = [
        ("gb18030", "GBK", _reads_as_chinese),
        ("cp1252", "Windows-1252 (Latin-1)", _reads_as_western),
    ]
    for codec, name, is_likely in candidates:
        text = content.decode(codec, "replace")
        if _UNDECODABLE not in text and is_likely(text):
            finding = error("encoding", place, fixable=True, encoding=Name(name))
            return text.removeprefix("\ufeff"), [finding]  # Without a byte-order mark.
    return content.decode("utf-8-sig", "replace"), [error("encoding.unknown", place)]


def _non_ascii_sample(text: str) -> str:
    runs = islice(re.finditer(r"[^\x00-\x7f]+", text), _SAMPLE_SIZE)
    return "".join(run[0] for run in runs)[:_SAMPLE_SIZE]


def _reads_as_chinese(text: str) -> bool:
    """Tell whether most of the non-ASCII characters are everyday Chinese ones.

    Text in other code pages often decodes as GBK too, but into rare characters.
    """
    non_ascii = _non_ascii_sample(text)
    # GB2312 is the core of GBK. It has two bytes to a character, and the first tells its kind.
    first_bytes = non_ascii.encode("gb2312", "ignore")[::2]
    if len(first_bytes) < 0.8 * len(non_ascii):
        return False
    punctuation = sum(byte < 0xA4 for byte in first_bytes)
    everyday_characters = sum(0xB0 <= byte < 0xD8 for byte in first_bytes)
    # A few characters are likely a name, and names use rarer ones.
    share_needed = 0.5 if len(non_ascii) < 5 else 0.75
    return punctuation + everyday_characters >= share_needed * len(non_ascii)


def _reads_as_western(text: str) -> bool:
    return not _UNLIKE_WESTERN_TEXT.search(text)
