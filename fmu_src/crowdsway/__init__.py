"""Will a crowd make this footbridge sway? Walking crowds as FMI co-simulation FMUs.

The public API is listed in `crowdsway.api` and reached as `crowdsway.NAME`. It is imported on
first use, which keeps the command line quick.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from crowdsway.version import __version__ as __version__

if TYPE_CHECKING:
    from crowdsway.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        # `from crowdsway import limits` asks here before it imports the submodule.
        if name == "__all__" or not (name.startswith("_") or find_spec(f"crowdsway.{name}")):
            api = import_module("crowdsway.api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        if name == "theory":
            return import_module("crowdsway.theory")
        raise AttributeError(f"module 'crowdsway' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return ["__version__", *import_module("crowdsway.api").__all__]
