"""xlwings, without what it does unasked. Import it from here and nowhere else.

At exit it force-closes every Excel that shows no workbook window (Windows), or runs any open workbook's macro named
CleanUp (Mac). On import it loads its licensed part, which searches the workbook for a key.
"""

import atexit
import sys
from typing import Any

from pysolver.excel import com_cache

_blocked: Any = None  # Makes an import fail, which xlwings allows for.
sys.modules.setdefault("xlwings.pro", _blocked)
com_cache.use_our_own()

import xlwings as xw  # noqa: E402, TID251

for _engine in ("xlwings._xlwindows", "xlwings._xlmac"):
    if _engine in sys.modules:
        atexit.unregister(sys.modules[_engine].cleanup)

__all__ = ["xw"]
