"""Where the station keeps a user's files, by the custom of each system. A folder may not exist yet."""

import hashlib
import re
from pathlib import Path

from platformdirs import PlatformDirs

# Each of its paths is looked up when it is read, and so follows the environment.
USER = PlatformDirs("formation-station", appauthor=False)


def file_for(cluster_name: str, folder: Path, digest_length: int) -> Path:
    """A cluster's own JSON file. The digest tells apart names that a file system would not."""
    stem = re.sub(r"[^a-z0-9]+", "-", cluster_name.lower()).strip("-")[:40]
    digest = hashlib.sha256(cluster_name.encode(errors="replace")).hexdigest()[:digest_length]
    return folder / f"{stem}-{digest}.json"
