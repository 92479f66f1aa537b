"""Where ssray keeps files that it can make again."""

import getpass
import os
import tempfile
from pathlib import Path

import platformdirs


def cache_directory() -> Path | None:
    """The first usable of SSRAY_CACHE_DIR, the user's cache and a temporary folder."""
    chosen = os.environ.get("SSRAY_CACHE_DIR")
    if chosen and _writable(Path(chosen)):
        return Path(chosen)
    usual = platformdirs.user_cache_path("ssray")
    if _writable(usual):
        return usual
    owner = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    spare = Path(tempfile.gettempdir()) / f"ssray-cache-{owner}"
    # The cache holds code that we run, so in a shared place it has to be ours.
    if _writable(spare) and (isinstance(owner, str) or spare.lstat().st_uid == owner):
        return spare
    return None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
