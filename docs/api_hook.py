"""Add the docstring of each name that api.md lists to the built page, below that name's table."""

import re

import stepbench

ROW = re.compile(r"^\| `(\w+)` \|", re.MULTILINE)
_CONSTANTS = {"POSITIONS": "stepbench.datasets.recording"}


def path_of(name):
    return f"{_CONSTANTS.get(name) or getattr(stepbench, name).__module__}.{name}"


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri != "api.md":
        # In a table, GitHub needs a backslash before a bar within code. The site would show it.
        return re.sub(r"`.+?`", lambda code: code[0].replace(r"\|", "|"), markdown)
    return "\n## ".join(
        ROW.sub(lambda row: f"| [`{row[1]}`][{path_of(row[1])}] |", section)
        + "".join(f"\n::: {path_of(name)}\n" for name in ROW.findall(section))
        for section in markdown.split("\n## ")
    )
