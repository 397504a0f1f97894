"""A content-addressed cache of compiled files that concurrent builds can share."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import platformdirs
from filelock import FileLock

from crowdsway.digests import digest
from crowdsway.errors import CrowdswayError
from crowdsway.files import write_files


def cache_folder() -> Path:
    """`CROWDSWAY_CACHE`, or the user's usual place for caches."""
    folder = os.environ.get("CROWDSWAY_CACHE") or platformdirs.user_cache_dir("crowdsway", False)
    return Path(folder).absolute()


def cached(name: str, make: Callable[[], bytes]) -> Path:
    """The file `name`, made first if it is missing or does not match its checksum."""
    path = cache_folder() / name
    seal = path.with_name(name + ".sum")
    if _intact(path, seal):
        return path
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(path.with_name(name + ".lock")):
            if not _intact(path, seal):
                content = make()
                write_files({path: content, seal: digest(content)})
    except OSError as error:
        raise CrowdswayError(
            f"{path.parent}: cannot build in this cache: {error.strerror or error}. "
            "Set CROWDSWAY_CACHE to a folder that you can write to"
        ) from error
    return path


def _intact(path: Path, seal: Path) -> bool:
    with suppress(OSError):
        return digest(path.read_bytes()).encode() == seal.read_bytes()
    return False
