"""Following docs/paper-tutorial.md shows each figure that it quotes."""

import re

from tests.helpers import edit_book, row_of, sheet_rows, under
from tests.tutorials import commands_of, missing_buttons, words_of

TUTORIAL = words_of("paper-tutorial.md")


def line_of(page, start):
    return next(line for line in page.splitlines() if line.startswith(start)).removeprefix(start).split()


def test_every_button_is_on_the_ribbon():
    assert missing_buttons("paper-tutorial.md") == []


def test_its_commands_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [cli(*command).status for command in commands_of("paper-tutorial.md")] == [0] * 4
    assert {"upper-milp.lp", "lower-milp.lp"} < {path.name for path in (tmp_path / "exported").iterdir()}


def test_the_quoted_figures(cli, template):
    page = cli("solve", template).out
    lower, _, upper, _ = line_of(page, "Benefit")
    assert f"benefit interval, {lower} M to {upper} M" in TUTORIAL
    assert "λ, {} to {}.".format(*line_of(page, "Satisfaction λ")) in TUTORIAL
    assert (
        "target of {} thousand m³. At the flow level Low, the rivers give it {} to {}.".format(*line_of(page, "Walnut"))
        in TUTORIAL
    )
    assert re.search(r"plan range of (.*Rial)", page)[1] in TUTORIAL
    wheat_before = line_of(page, "Wheat")[1]

    def type_the_price(book):
        headers = [cell.value for cell in book["Crops"][5]]
        for part, value in {"low": 3000, "high": 3400, "left spread": 300, "right spread": 500}.items():
            book["Crops"].cell(6, headers.index(f"Shortage cost {part}") + 1, value)

    edit_book(template, type_the_price)
    page = cli("solve", template).out
    lower, _, upper, _ = line_of(page, "Benefit")
    assert f"becomes {lower} M to {upper} M" in TUTORIAL
    assert f"falls from {wheat_before} to {line_of(page, 'Wheat')[1]}." in TUTORIAL
    assert float(line_of(page, "Wheat, Alternative")[1]) > 0
    lower, upper = row_of(under(sheet_rows(template, "Sub-models"), "Shortage cost"), "Wheat")[5:7]
    assert f"= {upper:,.1f}. The lower has 0.9, and uses {lower:,.1f}." in TUTORIAL
    wider_canal = line_of(cli("compare", template).out, "Bad case")[8]
    assert f"adds {wider_canal.removeprefix('+')} M Rial in the bad case" in TUTORIAL
