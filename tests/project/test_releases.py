"""Programs written against a release keep working."""

import json

from released import surface
from support import ROOT


def test_all_that_was_released_is_still_there_and_needs_no_new_argument():
    now, records = surface(), sorted((ROOT / "tests" / "stored").glob("release-*.json"))
    assert records
    for record in records:
        for owner, names in json.loads(record.read_text()).items():
            optional = {name for name in names if not name.startswith("!")}
            assert optional - set(now[owner]) == set(), owner
            assert {name for name in now[owner] if name.startswith("!")} <= set(names), owner
