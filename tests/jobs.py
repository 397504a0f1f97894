"""Tasks for helper processes, which must be able to import them."""

import os
import time


def process_after(seconds):
    time.sleep(seconds)
    return os.getpid()


def end_unless_in(process):
    return process if os.getpid() == process else os._exit(1)
