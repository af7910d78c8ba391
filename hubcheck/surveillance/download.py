"""Getting a surveillance table's bytes, from a file or a URL."""

from pathlib import Path

import requests

from hubcheck.errors import problem
from hubcheck.texts import Name, Text

MOST_BYTES = 100_000_000
TIMEOUT_SECONDS = 30


def fetch(source: str, folder: Path) -> bytes:
    """Return the content of a URL or a file. A relative path starts from `folder`."""
    is_url = source.lower().startswith(("http://", "https://"))
    try:
        content = _download(source) if is_url else _read(folder / source)
    except requests.RequestException as failure:
        # Its text holds the address, and with it any key.
        raise problem("source", reason=Name(type(failure).__name__)) from None
    except (OSError, ValueError) as failure:
        raise problem("source", reason=Name(failure)) from None
    if len(content) > MOST_BYTES:
        raise problem("source", reason=Text("source.large", limit=MOST_BYTES))
    return content


def _download(url: str) -> bytes:
    content = bytearray()
    with requests.get(url, timeout=TIMEOUT_SECONDS, stream=True) as response:
        if not response.ok:
            raise OSError(f"HTTP {response.status_code}")
        for block in response.iter_content(1 << 20):
            content += block
            if len(content) > MOST_BYTES:
                break
    return bytes(content)


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MOST_BYTES + 1)
