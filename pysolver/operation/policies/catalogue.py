"""The one list of policies. Each is found by being in this folder."""

import importlib
import pkgutil

from pysolver.case.water import Case
from pysolver.operation import policies
from pysolver.operation.policies.policy import Policy
from pysolver.operation.policies.re_plan import RePlan

# It takes the place of a policy for which the record is too short.
FALLBACK = RePlan


def _found() -> list[type[Policy]]:
    for module in pkgutil.iter_modules(policies.__path__):
        importlib.import_module(f"{policies.__name__}.{module.name}")
    return sorted(Policy.__subclasses__(), key=lambda policy: policy.turn)


POLICIES = {policy.name: policy for policy in _found()}


def policy_in_force(case: Case, whole_years: int) -> type[Policy]:
    """The Policy of Settings, unless the record is too short for it."""
    policy = POLICIES[case.settings.policy]
    return policy if whole_years >= policy.fewest_years else FALLBACK


def too_few_years(name: str, count: int) -> str:
    return f"The {name} policy needs {POLICIES[name].fewest_years} whole years of record, and has {count}."
