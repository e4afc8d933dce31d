"""xlwings' real UDF machinery on any system. Off Windows `@xw.func` does nothing, so mistakes would pass unseen."""

import importlib
import importlib.util
import sys
from types import ModuleType
from unittest import mock

from pysolver.excel.safe_xlwings import xw

WINDOWS_MODULES = ("pythoncom", "pywintypes", "win32com", "win32com.client")


def xlwings_udfs() -> ModuleType:
    if sys.platform != "win32" and "xlwings.udfs" not in sys.modules:
        sys.modules.update(dict.fromkeys(WINDOWS_MODULES, mock.MagicMock()))
        try:
            importlib.import_module("xlwings.udfs")
        finally:
            for name in WINDOWS_MODULES:
                del sys.modules[name]
    return importlib.import_module("xlwings.udfs")


def decorated_udfs() -> ModuleType:
    """A fresh copy of our worksheet functions, decorated as they are on Windows."""
    real = xlwings_udfs()
    spec = importlib.util.find_spec("pysolver.excel.udfs")
    assert spec
    assert spec.loader
    module = importlib.util.module_from_spec(spec)
    with mock.patch.multiple(xw, func=real.xlfunc, arg=real.xlarg):
        spec.loader.exec_module(module)
    return module
