"""A type library for the stand-in, registered as Excel's. xlwings binds to it early, as on a real PC."""

import importlib
import pkgutil
import sys
import uuid
from functools import cache
from pathlib import Path

import pythoncom
import pywintypes
from pyopenvba.apps import excel
from pyopenvba.interpreter import VBACollection, VBAObject

from tests.excel.object_model import LIBRARY

EXCEL = "{00020813-0000-0000-C000-000000000046}"
RANGE = "{00020846-0000-0000-C000-000000000046}"
WIN64 = 3
STDCALL = 4
OPTIONAL = 17
VARIANT = (pythoncom.VT_VARIANT, 0, None)
VOID = (pythoncom.VT_VOID, 0, None)
TYPED = {"Range", "Font", "Interior", "ListObjects", "Worksheet", "Chart"}
# Properties that cannot be read without an argument are called like methods.
NEED_ARGUMENTS = {"Range", "Item", "End", "HasAxis"}


def _classes(base=VBAObject):
    for made in base.__subclasses__():
        if made.__module__.startswith(("pyopenvba.apps.excel", "tests.excel.object_model", "abc")):
            yield made
        yield from _classes(made)


for module in pkgutil.iter_modules(excel.__path__):  # Some are otherwise loaded only on first use.
    importlib.import_module(f"{excel.__name__}.{module.name}")
CLASSES = list(dict.fromkeys(_classes()))
NAMES = ["_Default", *sorted({spec.name for made in CLASSES for spec in made._vba_members.values()})]


def _members(made):
    """(name, number, kind, parameters)"""
    for spec in made._vba_members.values():
        number = NAMES.index(spec.name)
        if spec.kind == "method" or (spec.name in NEED_ARGUMENTS and spec.parameters):
            yield spec.name, number, pythoncom.INVOKE_FUNC, spec.parameters
            continue
        yield spec.name, number, pythoncom.INVOKE_PROPERTYGET, ()
        if spec.settable:
            yield spec.name, number, pythoncom.INVOKE_PROPERTYPUT, ("value",)
    if "item" in made._vba_members:
        yield "_Default", pythoncom.DISPID_VALUE, pythoncom.INVOKE_FUNC, made._vba_members["item"].parameters
    if issubclass(made, VBACollection):
        yield "_NewEnum", pythoncom.DISPID_NEWENUM, pythoncom.INVOKE_PROPERTYGET, ()


def _returned(info, made, name, infos):
    """As in Excel's library, so that pywin32 need not ask each object what it is."""
    members = LIBRARY.get(f"Excel.{made.vba_type_name}", {}).get("members", [])
    kind = next((item.get("returns") or "" for item in members if item["name"] == name), "").removeprefix("Excel.")
    if kind not in TYPED:
        return VARIANT
    target = next(other for other in infos if other.__name__ == kind)
    reference = info.AddRefTypeInfo(infos[target].QueryInterface(pythoncom.IID_ITypeInfo))
    return (pythoncom.VT_PTR, (pythoncom.VT_USERDEFINED, reference)), 0, None


def _declare(library, position, made):
    info = library.CreateTypeInfo(f"{made.__name__}{position}", pythoncom.TKIND_DISPATCH)
    own = f"{{{uuid.uuid5(uuid.NAMESPACE_OID, str(position))}}}"
    info.SetGuid(pywintypes.IID(RANGE if made.__name__ == "Range" else own))
    dispatch = pythoncom.LoadTypeLib("stdole2.tlb").GetTypeInfoOfGuid(pythoncom.IID_IDispatch)
    info.AddImplType(0, info.AddRefTypeInfo(dispatch))
    return info


def _describe(made, infos):
    info = infos[made]
    for index, (name, number, kind, parameters) in enumerate(_members(made)):
        is_put = kind == pythoncom.INVOKE_PROPERTYPUT
        function = pythoncom.FUNCDESC()
        function.memid = number
        function.invkind = kind
        function.funckind = pythoncom.FUNC_DISPATCH
        function.callconv = STDCALL
        function.rettype = VOID if is_put else _returned(info, made, name, infos)
        function.args = ((pythoncom.VT_VARIANT, 1 if is_put else OPTIONAL, None),) * len(parameters)
        function.cParamsOpt = 0 if is_put else len(parameters)
        info.AddFuncDesc(index, function)
        info.SetFuncAndParamNames(index, (name,) if is_put else (name, *parameters))
    info.LayOut()


@cache
def type_infos():
    """By class. Only ever run under Wine: on a real PC this would hide Excel's own library."""
    path = str(Path(sys.executable).with_name("stand-in.tlb"))
    library = pythoncom.CreateTypeLib2(WIN64, path)
    library.SetGuid(pywintypes.IID(EXCEL))
    library.SetName("Excel")
    library.SetVersion(1, 9)
    library.SetLcid(0)
    infos = {made: _declare(library, position, made) for position, made in enumerate(CLASSES)}
    for made in CLASSES:
        _describe(made, infos)
    library.SaveAllChanges()
    del library, infos
    loaded = pythoncom.LoadTypeLib(path)
    pythoncom.RegisterTypeLib(loaded, path)
    return {made: loaded.GetTypeInfo(position) for position, made in enumerate(CLASSES)}
