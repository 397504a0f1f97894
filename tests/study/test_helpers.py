"""Helper processes change the time that a job takes, and nothing else."""

import math
import os
import time

import pytest

from crowdsway.helper_process import dismiss
from crowdsway.helpers import alongside, helpers, later, shared
from jobs import end_unless_in, process_after
from support import python


def test_helpers_take_a_share_and_neither_an_error_nor_their_death_loses_a_result():
    own, deadline = os.getpid(), time.monotonic() + 120
    dismiss()
    with helpers(2):
        while set(shared(process_after, [0.02] * 4)) == {own}:
            assert time.monotonic() < deadline
        lane = alongside(lambda: list(shared(math.sqrt, range(200))))
        assert list(shared(abs, range(-300, 0))) == list(range(300, 0, -1))
        assert lane() == list(map(math.sqrt, range(200)))
        for failing in (later(math.sqrt, -1), alongside(lambda: list(shared(math.sqrt, [1, -1])))):
            with pytest.raises(ValueError, match=r"domain|nonnegative"):
                failing()
        fatal = later(end_unless_in, own)
        assert (fatal.ended.wait(60), len(fatal.results), fatal()) == (True, 0, own)
        assert alongside(lambda: list(shared(process_after, [0, 0])))() == [own, own]


def test_a_script_without_a_main_guard_runs_once(tmp_path):
    script = """import time
from crowdsway.helpers import helpers, later
print("started")
with helpers(2):
    task = later(abs, -2)
    print(task.ended.wait(60), task())
"""
    (tmp_path / "script.py").write_text(script)
    assert python(tmp_path / "script.py").stdout.split() == ["started", "True", "2"]
