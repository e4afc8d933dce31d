"""The in-memory Excel as COM objects, and COM objects as VBA sees them."""

import traceback

import pythoncom
import winerror
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, NOTHING, NULL, VBAArray, VBADate, VBAErrorValue, VBAObject
from pyopenvba.interpreter._values import error
from win32com.client import VARIANT
from win32com.server import policy, util
from win32com.server.exception import COMException

from tests.wine.inside.type_library import NAMES, type_infos

ERROR_BASE = -0x7FF60000
SETTING = pythoncom.DISPATCH_PROPERTYPUT | pythoncom.DISPATCH_PROPERTYPUTREF
DISPATCH = pythoncom.TypeIIDs[pythoncom.IID_IDispatch]


class Traffic:
    """Each call that reaches Excel. `gate` may change its arguments, or refuse it. A fault of the stand-in is kept."""

    def __init__(self):
        self.calls = []
        self.faults = []
        self.gate = lambda target, name, arguments: arguments


TRAFFIC = Traffic()


def to_com(value):
    if isinstance(value, ComObject):
        return value.dispatch
    if isinstance(value, VBAObject):
        return util.wrap(value, usePolicy=Served)
    if isinstance(value, VBAArray):
        items = [to_com(item) for item in value.items]
        rows = value.bounds[0][1] - value.bounds[0][0] + 1
        return items if value.dimensions == 1 else [items[row::rows] for row in range(rows)]
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number  # pywin32 hands an error over as this integer.
    if isinstance(value, VBADate):
        return value.to_datetime()
    if value is MISSING:
        return winerror.DISP_E_PARAMNOTFOUND
    return None if value in (EMPTY, NOTHING, NULL) else int(value) if type(value).__name__ == "VBAInt" else value


def to_vba(value):
    if isinstance(value, DISPATCH):
        try:
            return util.unwrap(value)
        except ValueError:
            return ComObject(value)
    if isinstance(value, tuple) and isinstance(value[0], tuple):
        bounds = [(1, len(value)), (1, len(value[0]))]
        return VBAArray(bounds, items=[to_vba(item) for column in zip(*value, strict=True) for item in column])
    if isinstance(value, tuple):
        return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))
    if isinstance(value, str):
        return value.rstrip("\0")  # Wine's ExpandEnvironmentStrings leaves one on.
    return MISSING if value == winerror.DISP_E_PARAMNOTFOUND else EMPTY if value is None else value


class Served(policy.BasicWrapPolicy):
    def _wrap_(self, target):
        self._obj_ = target
        self._com_interfaces_ = []

    def _query_interface_(self, iid):
        return None

    def _GetTypeInfoCount_(self):
        return 1

    def _GetTypeInfo_(self, index, lcid):
        return 0, type_infos()[type(self._obj_)]

    def _getdispid_(self, name, flags):
        if (spec := self._obj_.vba_member(name)) is None:
            TRAFFIC.faults.append(f"{self._obj_.vba_type_name} was asked for {name}")
            raise COMException(scode=winerror.DISP_E_UNKNOWNNAME)
        return NAMES.index(spec.name)

    def _invokeex_(self, number, lcid, flags, arguments, named, provider):
        target = self._obj_
        name = {pythoncom.DISPID_NEWENUM: "_NewEnum", pythoncom.DISPID_VALUE: "Item"}.get(number) or NAMES[number]
        label = name + "=" * bool(flags & SETTING)
        TRAFFIC.calls.append(f"{target.vba_type_name}.{label}")
        try:
            arguments = TRAFFIC.gate(target, label, list(map(to_vba, arguments)))
            if name == "_NewEnum":
                return util.NewEnum(list(map(to_com, target.vba_iterate())))
            if flags & SETTING:
                return target.vba_set(name, arguments[-1], arguments[:-1])
            return to_com(target.vba_get(name, arguments))
        except VBARuntimeError as refusal:
            raise COMException(refusal.description, ERROR_BASE + refusal.number) from None
        except Exception:
            TRAFFIC.faults.append(traceback.format_exc())
            raise COMException("the stand-in failed", winerror.E_FAIL) from None


class ComObject(VBAObject):
    """Late-bound, as VBA calls an Object."""

    def __init__(self, dispatch):
        self.dispatch = dispatch

    def vba_get(self, name, args=(), named=None):
        def packed(value):
            if not isinstance(value, VBAArray):
                return to_com(value)
            # VBA's array of arrays is not one array of more dimensions, as pywin32 would make it.
            items = to_com(value) if value.dimensions > 1 else [*map(packed, value.items)]
            return VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, items)

        try:
            flags = pythoncom.DISPATCH_METHOD | pythoncom.DISPATCH_PROPERTYGET
            return to_vba(self.dispatch.Invoke(self.dispatch.GetIDsOfNames(name), 0, flags, True, *map(packed, args)))
        except pythoncom.com_error as failure:
            raise error(440, str(failure.excepinfo[2] if failure.excepinfo else failure.strerror)) from None
