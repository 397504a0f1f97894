"""Names made from content, for caches and journals."""

import hashlib


def digest(*parts: str | bytes) -> str:
    """A name for this content and no other."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part.encode() if isinstance(part, str) else part).digest())
    return total.hexdigest()[:32]
