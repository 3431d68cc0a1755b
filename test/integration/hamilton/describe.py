"""Reads dataflows as JSON on stdin, and prints each one's nodes, edges and values as Hamilton gives them."""

import importlib
import json
import logging
import math
import sys
import tempfile
from pathlib import Path

import pandas as pd
from hamilton import driver
from hamilton.data_quality.base import ValidationResult
from hamilton.execution import executors

PRELUDE = """
from typing import Any, Dict, List, Tuple
import pandas as pd
from hamilton.function_modifiers import *
from hamilton.htypes import Collect, Parallelizable
from hamilton.plugins.h_pandas import with_columns
"""


def plain(value):
    if isinstance(value, ValidationResult):
        return bool(value.passes)
    if isinstance(value, pd.DataFrame):
        return {name: plain(value[name]) for name in value.columns}
    if isinstance(value, pd.Series):
        return plain(value.tolist())
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return None if isinstance(value, float) and math.isnan(value) else value


def load(folder, name, source):
    Path(folder, f"{name}.py").write_text(PRELUDE + source)
    importlib.invalidate_caches()
    return importlib.import_module(name)


def describe(folder, number, flow):
    source = flow["python"]
    if "innerPython" in flow:
        load(folder, f"inner{number}", flow["innerPython"])
        source = f"import inner{number} as inner\n{source}"
    config = {"hamilton.enable_power_user_mode": True, **flow.get("config", {})}
    builder = driver.Builder().with_modules(load(folder, f"flow{number}", source)).with_config(config)
    if "Parallelizable" in source:
        builder = builder.enable_dynamic_execution(allow_experimental_mode=True)
        builder = builder.with_remote_executor(executors.SynchronousLocalTaskExecutor())
    built = builder.build()
    nodes = [node for node in built.list_available_variables() if not node.is_external_input]
    outputs = flow.get("outputs") or [node.name for node in nodes]
    values = built.execute(outputs, inputs=flow.get("inputs", {}), overrides=flow.get("overrides", {}))
    return {
        "edges": {node.name: sorted({*node.required_dependencies, *node.optional_dependencies}) for node in nodes},
        "values": plain(values),
    }


def main():
    logging.disable(logging.CRITICAL)
    described = []
    with tempfile.TemporaryDirectory() as folder:
        sys.path.insert(0, folder)
        for number, flow in enumerate(json.load(sys.stdin)):
            try:
                described.append(describe(folder, number, flow))
            except Exception as error:
                described.append({"error": repr(error)})
    json.dump(described, sys.stdout)


main()
