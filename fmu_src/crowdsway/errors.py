"""What crowdsway raises on purpose. The command line shows these without a traceback."""


class CrowdswayError(Exception):
    """A failure whose message tells the user the cause."""


class InputError(CrowdswayError, ValueError):
    """Bad input. The message names the file, the place in it and the cause."""


class NotApplicableError(CrowdswayError, ValueError):
    """A formula or method cannot answer for these values. The message says why."""
