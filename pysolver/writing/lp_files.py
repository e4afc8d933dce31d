"""The two sub-problems as LP files, which PuLP writes from the models that the product solves.

`upper-milp.lp` and `lower-milp.lp` are the paper's two problems, in the user's own names. `upper.lp` and `lower.lp`
hold λ at its final value and number everything. `lp-names.txt` is the key to both.
"""

import tempfile
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from pysolver.case.program import Program
from pysolver.case.water import Case
from pysolver.program.methods import solve_program
from pysolver.program.optimise import FlexibleRows, linear_form
from pysolver.solving.matrices.model import Expression, Model, linear
from pysolver.solving.matrices.names import all_different, safe_words
from pysolver.solving.running.work import Work
from pysolver.solving.satisfaction import Aspiration
from pysolver.water.data.network import Network
from pysolver.water.fast.shortcuts import solve_fast
from pysolver.water.methods.chain import with_links_held
from pysolver.water.methods.sub_problems import sub_problems
from pysolver.water.model.naming import UsersNames
from pysolver.water.model.order import is_ranked
from pysolver.water.parts.rivers import SATISFACTION

KEY_FILE = "lp-names.txt"
WATER_VARIABLES = (
    "target is the promise q, and allocation is A = q - S. buy is 1 if an alternative is bought, and metered is what "
    "is used beyond its block. unmet is the shortage that purchases leave, and outflow is what stays in the river."
)
LINKS = "Each link_ row holds what a rule or a Priority reached."
TURNED_ROUND = "Every row is written as <=, so a >= row has its signs turned round."
MISSED = "Even the least aspiration is out of reach, so the satisfaction is 0 (Eq. A.18), and there is no goal row."


def _lp_file(model: Model, remarks: Iterable[str]) -> bytes:
    comments = "".join(f"\\ {line}\n" for remark in remarks for line in textwrap.wrap(remark, 110))
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "model.lp")
        model.problem.writeLP(str(path))
        return comments.encode() + path.read_bytes()


def _key_file(numbered: Mapping[str, Sequence[str]], words: Iterable[Mapping[str, str]]) -> bytes:
    """List the name behind each number, and behind each word that differs from its name by more than its spaces."""
    lines = [f"{kind} {number}: {name}\n" for kind, names in numbered.items() for number, name in enumerate(names)]
    for of_one_kind in words:
        lines += [f"{word} = {name}\n" for name, word in of_one_kind.items() if word != name.replace(" ", "_")]
    return "".join(lines).encode()


def _maximise_satisfaction(model: Model, benefit: Expression, aspiration: Aspiration, is_missed: bool) -> list[str]:
    """Make λ the objective, with the goal as a row (Eq. A.21). Returns what to say of that."""
    satisfaction = model.variables[model.column[SATISFACTION.name]]
    model.maximise(linear([(satisfaction, 1.0)]))
    if is_missed:
        model.require("aspiration_missed", linear([(satisfaction, 1.0)]) <= 0)
        return [MISSED]
    goal = benefit - (aspiration.high - aspiration.low) * satisfaction
    model.require("goal", goal >= aspiration.low - aspiration.rounding)
    return [
        f"It maximises the satisfaction, lambda. The row goal holds the benefit at or above {aspiration.low:.10g} "
        f"+ lambda ({aspiration.high:.10g} - {aspiration.low:.10g})."
    ]


def _numbered_names(network: Network) -> dict[str, list[str]]:
    return {
        "river": [row.name for row in network.rivers],
        "crop": [row.name for row in network.crops],
        "level": [row.name for row in network.levels],
        "period": [row.name for row in network.periods],
        "area": [row.name for row in network.fields],
        "intake": [row.name for row in network.intakes],
        "canal": [f"{row.river} / {row.crop}" for row in network.canals],
        "alternative": [f"{row.crop} / {row.name}" for row in network.alternatives],
    }


def _water_files(case: Case, work: Work) -> dict[str, bytes]:
    outcome = solve_fast(case, work)
    network = outcome.upper.side.network
    names = UsersNames(network)
    method = case.settings.method
    has_links = is_ranked(outcome.upper.side)
    files = {KEY_FILE: _key_file(_numbered_names(network), names.words.values())}
    for which, problem in sub_problems(outcome).items():
        remarks = ["The objective is in volume units times price. Times the Volume unit, it is money."]
        at_its_flows = with_links_held(problem.solved.side, problem.solved.point)
        files[f"{which}.lp"] = _lp_file(at_its_flows, [*remarks, LINKS] if has_links else remarks)

        model = problem.model(names)
        remarks = [f"The {which} sub-problem of the {method} method."]
        if which == ("upper" if method == "robust" else "lower"):
            remarks.append("Its bounds hold what it takes over from the answer of the other sub-problem.")
        if outcome.aspiration:
            is_missed = which in outcome.below_aspiration
            remarks += _maximise_satisfaction(model, model.objective, outcome.aspiration, is_missed)
            remarks.append("Each balance row lowers a river's flow as lambda rises. The benefit is volume times price.")
            remarks += ["Lambda is found without priorities and rules, so they are left out."] if has_links else []
        else:
            model.maximise(model.objective * case.settings.volume_unit)
            remarks.append("It maximises the benefit, in money.")
            remarks += [LINKS] if has_links else []
        files[f"{which}-milp.lp"] = _lp_file(model, [*remarks, WATER_VARIABLES])
    return files


def _program_files(program: Program, work: Work) -> dict[str, bytes]:
    outcome = solve_program(program, work)
    remarks = [TURNED_ROUND]
    if program.sense == "min":
        remarks.append("The program is a min. This maximises its negative.")
    if program.settings.method == "three-step":
        remarks.append("This is the two-step model, before three-step shrinks the box.")
    variable_words = safe_words("variable", program.variables)
    row_words = safe_words("row", (row.name for row in (*outcome.lower.side.rows, *outcome.upper.side.rows)))
    # The prefixes keep a name such as "free" or "2nd" from being read as a keyword or a number.
    variables = [f"x_{word}" for word in variable_words.values()]
    numbered = {"x": list(program.variables)}
    files = {}
    for end, (which, solved) in enumerate({"lower": outcome.lower, "upper": outcome.upper}.items()):
        numbered[f"{which}.lp row"] = [row.name for row in solved.side.sorted_rows]
        rows = all_different(f"row_{row_words[row.name]}" for row in solved.side.sorted_rows)
        problem = linear_form(solved.side)
        files[f"{which}.lp"] = _lp_file(problem.modelled()[0], remarks)
        about = [f"The {which} sub-problem of the {program.settings.method} method."]
        if outcome.loosest and outcome.aspiration and outcome.satisfaction:
            cap = 1.0 if which == "upper" else outcome.satisfaction[1]
            loosest = outcome.loosest[end]
            flexible = FlexibleRows(loosest).with_satisfaction(linear_form(loosest), cap)
            model, x = flexible.modelled([*variables, SATISFACTION.name], rows)
            benefit = linear(zip(x, problem.gains.tolist(), strict=False))
            about += _maximise_satisfaction(model, benefit, outcome.aspiration, which in outcome.below_aspiration)
        else:
            model, _ = problem.modelled(variables, rows)
        files[f"{which}-milp.lp"] = _lp_file(model, [*about, *remarks])
    return files | {KEY_FILE: _key_file(numbered, [variable_words, row_words])}


def lp_files(case: Case | Program, work: Work) -> dict[str, bytes]:
    """Give each file's name and content. The nested side depends on the other side's answer, so this solves."""
    return _program_files(case, work) if isinstance(case, Program) else _water_files(case, work)
