import json
from pathlib import Path
from typing import Any

from . import _core
from ._errors import warn
from ._options import Files, make_options


def plugins(*, plugin_path: Files | None = None) -> list[dict[str, Any]]:
    """Describes each plugin that ships, or is in `plugin_path` or INWARD_PLUGIN_PATH."""
    found: list[dict[str, Any]] = json.loads(_core.plugins(make_options({"plugin_path": plugin_path}), warn))
    return found


def prefix() -> Path:
    """The folder that holds the program and the SDK. Give it as CMAKE_PREFIX_PATH to build a plugin."""
    return Path(__file__).parent
