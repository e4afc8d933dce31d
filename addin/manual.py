"""The manual as one HTML file, pictures included. It is made with each wheel, so it cannot fall behind docs/."""

import base64
import re
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from markdown_it import MarkdownIt

ROOT = Path(__file__).parent.parent
BUILT = "pysolver/data/manual.html"
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>pysolver manual</title><style>
body {{ font: 16px/1.5 "Segoe UI", sans-serif; margin: 0 0 0 15em; color: #222 }}
nav {{ position: fixed; left: 0; top: 0; bottom: 0; width: 12em; padding: 1.5em; background: #E8EDF5; overflow: auto }}
nav a {{ display: block; margin: .4em 0; text-decoration: none }} nav b {{ display: block; margin-top: 1.2em }}
section {{ max-width: 56em; padding: 1em 2em; border-bottom: 1px solid #ccc }}
h1, h2, h3, a {{ color: #1F3864 }} img {{ max-width: 100% }} pre {{ background: #f5f5f5; padding: 1em; overflow: auto }}
table {{ border-collapse: collapse }} th, td {{ border: 1px solid #ccc; padding: .3em .6em; text-align: left }}
</style></head><body><nav>{contents}</nav>{sections}</body></html>
"""


def _parts() -> dict[str, dict[Path, str]]:
    """List the pages with their titles, under the headings of the README's tables.

    The README itself comes last: its reader is installed.
    """
    readme = (ROOT / "README.md").resolve()
    parts = {}
    for part in readme.read_text("utf-8").split("\n### ")[1:]:
        listed = re.findall(r"^\| \[(.+?)]\((docs/.+?\.md)\)", part, re.MULTILINE)
        parts[part.splitlines()[0]] = {readme.parent / path: title for title, path in listed}
    return parts | {"pysolver": {readme: "About"}}


def _section(page: Path, pages: dict[Path, str]) -> str:
    """Turn one page of the docs into a section of the manual."""

    def heading(found: re.Match[str]) -> str:
        anchor = re.sub("<.+?>", "", found[2]).lower().replace(" ", "-")
        return f'<h{found[1]} id="{page.stem}-{anchor}">{found[2]}</h{found[1]}>'

    def link(found: re.Match[str]) -> str:
        name, _, anchor = found[1].partition("#")
        target = (page.parent / name).resolve() if name else page
        if target not in pages:
            return found[2]  # A file of the repository, which an installed user does not have.
        return f'<a href="#{target.stem}{"-" if anchor else ""}{anchor}">{found[2]}</a>'

    def picture(found: re.Match[str]) -> str:
        return f'<img src="data:image/png;base64,{base64.b64encode((page.parent / found[1]).read_bytes()).decode()}"'

    html = MarkdownIt().enable("table").render(page.read_text("utf-8"))
    html = re.sub(r"<h(\d)>(.+?)</h\d>", heading, html)
    html = re.sub(r'<a href="(.+?)">(.+?)</a>', link, html, flags=re.DOTALL)
    html = re.sub(r'<img src="(.+?)"', picture, html)
    return f'<section id="{page.stem}">{html}</section>'


def manual() -> str:
    pages: dict[Path, str] = {}
    contents = ""
    for heading, listed in _parts().items():
        pages |= listed
        contents += f"<b>{heading}</b>"
        contents += "".join(f'<a href="#{page.stem}">{title}</a>' for page, title in listed.items())
    return PAGE.format(contents=contents, sections="".join(_section(page, pages) for page in pages))


class ManualHook(BuildHookInterface[Any]):
    """Makes the manual when a wheel is built."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        (ROOT / BUILT).write_text(manual(), encoding="utf-8")
        build_data["artifacts"].append(BUILT)
