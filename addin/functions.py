"""The VBA for the worksheet functions, generated from their declarations in pysolver/excel/udfs.py.

xlwings' own generator is not used: its wrapper turns the ranges of a ParamArray into bare values.
"""

from typing import Any

from addin.real_decorators import decorated_udfs

Declaration = dict[str, Any]

OPENING = """Attribute VB_Name = "{}"
' Generated from pysolver/excel/udfs.py.
Option Explicit
"""
PLAIN = """
Public Function {name}({parameters})
    {name} = TheBridge.CallFunction("{name}", Array({names}))
End Function
"""
# One spare place, since VBA cannot make an array of none. Without Set, a range would lose its formats and its address.
VARIADIC = """
Public Function {name}(ParamArray {names}())
    Dim arguments() As Variant, position As Long
    ReDim arguments(0 To UBound({names}) + 1)
    For position = 0 To UBound({names})
        If IsObject({names}(position)) Then
            Set arguments(position) = {names}(position)
        Else
            arguments(position) = {names}(position)
        End If
    Next position
    {name} = TheBridge.CallFunction("{name}", arguments)
End Function
"""


def declarations() -> list[Declaration]:
    return [item.__xlfunc__ for item in vars(decorated_udfs()).values() if hasattr(item, "__xlfunc__")]


def _wrapper(function: Declaration) -> str:
    arguments = function["args"]
    return (VARIADIC if arguments[0]["vararg"] else PLAIN).format(
        name=function["name"],
        names=", ".join(argument["name"] for argument in arguments),
        parameters=", ".join(
            ("Optional " if "optional" in argument else "") + argument["name"] for argument in arguments
        ),
    )


def wrappers(functions: list[Declaration]) -> str:
    return OPENING.format("Functions") + "".join(map(_wrapper, functions))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def wizard_help(functions: list[Declaration]) -> str:
    """Write the VBA that describes each function to Excel's function wizard."""
    lines = [OPENING.format("FunctionHelp") + "Option Private Module", "", "Public Sub DescribeFunctions()"]
    lines.append("#If Mac = 0 Then")  # A Mac's MacroOptions has no ArgumentDescriptions, and would not compile.
    for function in functions:
        arguments = ", _\n            ".join(_quoted(argument["doc"]) for argument in function["args"])
        lines += [
            f"    Application.MacroOptions Macro:={_quoted(function['name'])}, _",
            f"        Category:={_quoted(function['category'])}, _",
            f"        Description:={_quoted(function['ret']['doc'])}, _",
            f"        ArgumentDescriptions:=Array({arguments})",
        ]
    return "\n".join([*lines, "#End If", "End Sub", ""])
