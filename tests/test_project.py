"""The docs and the layering stay true to the code."""

import ast
import re
from collections import Counter

import pytest

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# Each may import only from those before it.
LAYERS = [
    "errors", "tolerances", "case", "solving", "water", "program", "ooxml", "grids", "reading", "records", "results",
    "studies", "operation", "sheets", "writing", "template", "destination", "commands", "api", "excel", "cli",
]  # fmt: skip
MATHEMATICS = LAYERS[:6]
ROOMS_OF_WATER = ["data", "answers", "declaring", "parts", "model", "methods", "fast"]


def imports(layer):
    package = ROOT / "pysolver"
    for path in [*(package / layer).rglob("*.py"), *package.glob(f"{layer}.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((prefix + alias.name).split(".") for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_never_point_back(layer):
    found = list(imports(layer))
    assert found or layer == "tolerances"
    assert {name[1] for name in found if name[0] == "pysolver"} <= set(LAYERS[: LAYERS.index(layer) + 1])
    assert layer not in MATHEMATICS or not {name[0] for name in found} & {"xlwings", "xlsxwriter", "lxml"}


@pytest.mark.parametrize("room", ROOMS_OF_WATER)
def test_the_water_model_imports_no_shortcut(room):
    found = {tuple(name[1:3]) for name in imports(f"water/{room}") if name[0] == "pysolver"}
    assert ("water", room) in found
    assert {room for layer, room in found if layer == "water"} <= set(ROOMS_OF_WATER[: ROOMS_OF_WATER.index(room) + 1])
    assert room == "fast" or ("solving", "purchase_search") not in found


def test_the_check_owes_nothing_to_an_engine_or_a_matrix():
    assert {name[2] for name in imports("water/answers") if name[:2] == ["pysolver", "solving"]} == {"arrays"}


@pytest.mark.parametrize("page", ["commands.md", "program.md"])
def test_the_python_examples_print_what_they_say(page, capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("# ")[2]


def test_links_lead_somewhere():
    links = [
        (page, target) for page in PAGES for target in re.findall(r"]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    ]
    assert len(links) > 20
    for page, target in links:
        name, _, anchor = target.partition("#")
        name = name or page.name
        assert (page.parent / name).exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", (page.parent / name).read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], target


@pytest.mark.parametrize("page", ["model.md", "program.md"])
def test_the_maps_of_the_paper_name_real_functions(page):
    places = re.findall(r"`([\w/]+\.py)`: (.+) \|", (ROOT / "docs" / page).read_text(encoding="utf-8"))
    assert len(places) >= 5
    for file, names in places:
        source = (ROOT / "pysolver" / file).read_text(encoding="utf-8")
        assert all(re.search(rf"(def|class) {name}\b", source) for name in re.findall(r"`(\w+)`", names))


def nodes_of(kind):
    for path in sorted((ROOT / "pysolver").rglob("*.py")):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        yield from ((path, node) for node in ast.walk(tree) if isinstance(node, kind))


def test_each_class_has_a_docstring_and_a_name_of_its_own():
    classes = [node for _, node in nodes_of(ast.ClassDef)]
    assert [node.name for node in classes if not ast.get_docstring(node)] == []
    assert [name for name, count in Counter(node.name for node in classes).items() if count > 1] == []


def test_tolerances_are_named_in_one_place():
    """The others are constants of physics, the gaps of Settings and the options of HiGHS."""
    tiny = {
        path.name for path, node in nodes_of(ast.Constant) if isinstance(node.value, float) and 0 < node.value < 1e-4
    }
    assert tiny == {"tolerances.py", "weather.py", "rules.py", "settings.py", "highs.py"}
