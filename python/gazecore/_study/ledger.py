"""Which folder of a study holds the results of which recording."""

import json
import os
import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from .._base.writing import as_json, write_files

LEDGER = ".gazecore-study.json"
STUDY_FILES = ("summary.csv", "index.html")
_FORMAT = 1
# What Windows, macOS or Linux would refuse or hide, and what a spreadsheet would run.
_UNFIT = re.compile(r'[<>:"/\\|?*]|^[. =+\-@]|[. ]$')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_MAX_NAME_BYTES = 120


def is_study(folder: Path) -> bool:
    return os.path.exists(folder / LEDGER)  # noqa: PTH110


def read_ledger(out: Path) -> dict[str, str]:
    """Each folder's recording, as seen from `out`. A damaged ledger is as good as none."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        folders = json.loads((out / LEDGER).read_bytes())["folders"]
        return {name: str(source) for name, source in folders.items() if name == portable(name)}
    return {}


def write_ledger(out: Path, folders: Mapping[str, str]) -> None:
    write_files(
        out, {LEDGER: as_json({"format": _FORMAT, "folders": dict(sorted(folders.items()))})}
    )


def prune(out: Path) -> None:
    """Give up the names that came to no folder, lest one that a user makes pass for ours."""
    ledger = read_ledger(out)
    if (kept := {name: ledger[name] for name in ledger if (out / name).is_dir()}) != ledger:
        write_ledger(out, kept)


def portable(name: str) -> str:
    """A name that every system takes for a folder. Of a long one, the end is kept."""
    name = "".join(c if c.isprintable() else "_" for c in unicodedata.normalize("NFC", name))
    name = _UNFIT.sub("_", name.encode()[-_MAX_NAME_BYTES:].decode(errors="ignore"))
    return f"_{name[: _MAX_NAME_BYTES // 4 - 1]}" if not name or _DEVICE.fullmatch(name) else name
