"""Teaches papermill to write a parameter cell for the cellflow kernel.

Run as a script, this file installs itself beside papermill, which then loads it through an entry point.
"""

from __future__ import annotations

import json
import re
import shutil
from pathlib import Path
from typing import Any

import papermill  # type: ignore[import-untyped]
from papermill.engines import NBClientEngine  # type: ignore[import-untyped]
from papermill.exceptions import PapermillException  # type: ignore[import-untyped]
from papermill.models import Parameter  # type: ignore[import-untyped]
from papermill.translators import Translator, papermill_translators  # type: ignore[import-untyped]

NAME = "cellflow_papermill"
LARGEST_EXACT = 2**53 - 1
DECLARATION = re.compile(
    r"^\s*(?:const|let|var)\s+([\w$]+)\s*(?::\s*([^=\n]+?))?\s*=\s*(.*?);?(?:\s+//\s*(.*))?$", re.MULTILINE
)
FURTHER_NAME = re.compile(r"(?:,\s*|^\s*%(?:inputs|config)\s+|(?<=\S) )([\w$]+) ?=(?![=>])", re.MULTILINE)


def literal(value: Any) -> str:
    """An integer too long to be held exactly, such as an id, becomes text. So does a date."""
    if isinstance(value, dict):
        keys = {key: json.dumps(str(key)) for key in value}
        # Without brackets, this key would set the object's prototype.
        keys |= {key: f"[{text}]" for key, text in keys.items() if key == "__proto__"}
        return "{" + ", ".join(f"{keys[key]}: {literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    is_inexact = isinstance(value, int) and abs(value) > LARGEST_EXACT
    return json.dumps(str(value) if is_inexact else value, default=str)


class CellflowTranslator(Translator):  # type: ignore[misc]
    @classmethod
    def codify(cls, parameters: dict[str, Any], comment: str = "Parameters") -> str:
        """Each becomes a variable, and also an input, which wins over a node's default. A config key stays config."""
        for name in parameters:
            if not str(name).replace("$", "_").isidentifier():
                raise PapermillException(f'"{name}" cannot be a parameter: it is not a variable\'s name.')
        lines = [f"// {comment}", *(f"let {name} = {literal(value)};" for name, value in parameters.items())]
        return "\n".join([*lines, f"%inputs --keep_config {{ {', '.join(parameters)} }}", ""])

    @classmethod
    def inspect(cls, parameters_cell: Any) -> list[Any]:
        source = parameters_cell["source"]
        found = {name: Parameter(name, "None", "", "") for name in FURTHER_NAME.findall(source)}
        for name, kind, default, remark in DECLARATION.findall(source):
            found[name] = Parameter(name, kind or "None", default, remark)
        return list(found.values())


papermill_translators.register("cellflow", CellflowTranslator)
# papermill has entry points for engines and none for translators, so its usual engine is offered under our name.
Engine = NBClientEngine


def install() -> None:
    """As a distribution of its own, so that `pip uninstall cellflow-papermill` removes it."""
    packages = Path(papermill.__file__).parents[1]
    info = f"{NAME}-1.dist-info"
    files = {
        "METADATA": "Metadata-Version: 2.1\nName: cellflow-papermill\nVersion: 1\n",
        "entry_points.txt": f"[papermill.engine]\ncellflow = {NAME}:Engine\n",
    }
    paths = [f"{NAME}.py", *(f"{info}/{name}" for name in [*files, "RECORD"])]
    files["RECORD"] = "".join(f"{path},,\n" for path in paths)
    shutil.copyfile(__file__, packages / f"{NAME}.py")
    (packages / info).mkdir(exist_ok=True)
    for name, text in files.items():
        (packages / info / name).write_text(text)
    print(f"papermill is set up in {packages}")


if __name__ == "__main__":
    install()
