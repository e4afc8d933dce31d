"""Water allocation under uncertainty. The names in `__all__` are the whole public API; every submodule is private."""

from typing import TYPE_CHECKING

__all__ = [
    "Case",
    "Fuzzy",
    "InputError",
    "NoPlanError",
    "Plan",
    "Program",
    "ProgramPlan",
    "Row",
    "Settings",
    "compare",
    "find_rule",
    "read",
    "replay",
    "solve",
]

if TYPE_CHECKING:
    from pysolver.api import (
        Case,
        Fuzzy,
        InputError,
        NoPlanError,
        Plan,
        Program,
        ProgramPlan,
        Row,
        Settings,
        compare,
        find_rule,
        read,
        replay,
        solve,
    )
else:

    def __getattr__(name: str) -> object:
        """On first use, so that the command line can set the process up before pandas is imported."""
        if name not in __all__:
            raise AttributeError(f"module 'pysolver' has no attribute {name!r}")
        from pysolver import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return list(__all__)
