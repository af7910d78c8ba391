"""What a file really is, told from its first bytes."""

import re
from enum import StrEnum

from hubcheck.findings import Unreadable, error

# This much of a file's start is enough to tell its format.
SIGNATURE_BYTES = 200
# `fix` can write a file with one of these suffixes anew, in a format that the hub takes.
CONVERTED_SUFFIXES = ("xlsx", "xlsm", "csv")


class Format(StrEnum):
    """Those that hubs take have their suffix as their value."""

    CSV = "csv"
    PARQUET = "parquet"
    ARROW = "arrow"
    WORKBOOK = "workbook"
    LFS_POINTER = "lfs"
    COMPRESSED = "compressed"
    WEB_PAGE = "page"
    DOCUMENT = "document"
    R_DATA = "r-data"


_SIGNATURES = {
    Format.WORKBOOK: re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    Format.LFS_POINTER: re.compile(rb"version https://git-lfs"),
    Format.PARQUET: re.compile(rb"PAR1"),
    Format.ARROW: re.compile(rb"ARROW1"),
    Format.COMPRESSED: re.compile(rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!"),
    Format.WEB_PAGE: re.compile(rb"(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml|table)", re.IGNORECASE),
    Format.DOCUMENT: re.compile(rb"%PDF|\{\\rtf"),
    Format.R_DATA: re.compile(rb"RD[XA][23]\n|X\n\0\0\0[\x02\x03]"),
    # A first line with several names, and commas between them.
    Format.CSV: re.compile(rb'(\xef\xbb\xbf)?("?[\w .]*"?,){2}'),
}


def format_of(start: bytes) -> Format | None:
    for file_format, signature in _SIGNATURES.items():
        if signature.match(start):
            return file_format
    return None


def refuse_all_but_text(start: bytes) -> None:
    """Raise Unreadable if a file starts like a workbook, an archive or another format that is not text."""
    file_format = format_of(start)
    if file_format not in (None, Format.CSV):
        raise Unreadable(error(f"not-text.{file_format}"))
