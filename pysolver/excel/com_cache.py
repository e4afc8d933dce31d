"""Where pywin32 keeps the code that it generates for Excel's objects.

Its usual folder is shared and temporary. Once a clean-up has deleted part of it, every call to Excel fails.
"""

import shutil
import sys
from pathlib import Path
from types import ModuleType


def _folder(home: Path) -> Path:
    return home / ".pysolver" / "gen_py"


def use_our_own() -> None:
    """pywin32 takes its cache from this module, if the module is there before pywin32 is imported."""
    if sys.platform == "win32" and "win32com" not in sys.modules:
        cache = ModuleType("win32com.gen_py")
        cache.__path__ = [str(_folder(Path.home()) / f"{sys.version_info.major}.{sys.version_info.minor}")]
        sys.modules[cache.__name__] = cache


def clear(home: Path) -> None:
    """The next click generates the code again."""
    shutil.rmtree(_folder(home), ignore_errors=True)
