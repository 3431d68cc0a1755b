"""Reads tables and cases as JSON, and prints Python polars' answers, one line for each case."""

import datetime
import decimal
import json
import math
import operator
import sys
import warnings

import polars as pl

warnings.simplefilter("ignore")

# A Series has these only as operators.
for name in ["add", "sub", "mul", "truediv", "floordiv", "mod", "and_", "or_"]:
    setattr(pl.Series, name, lambda self, other, name=name: getattr(operator, name)(self, other))

PARSERS = {
    "Int64": int,
    "Float64": float,
    "Date": datetime.date.fromisoformat,
    "Datetime": datetime.datetime.fromisoformat,
}
TYPES = {"Bool": pl.Boolean, "List": pl.List(pl.Int64)}


def series_of(name, kind, values):
    parse = PARSERS.get(kind, lambda value: value)
    parsed = [None if value is None else parse(value) for value in values]
    return pl.Series(name, parsed, TYPES.get(kind) or getattr(pl, kind))


def plain(value):
    """The form that `plain` in compare.ts gives."""
    if isinstance(value, pl.DataFrame):
        return [[column.name, *plain(column)] for column in value]
    if isinstance(value, pl.Series):
        return plain(value.to_list())
    if isinstance(value, (list, tuple)):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, datetime.date):
        return "@" + value.isoformat().removesuffix("T00:00:00")[:23]
    if isinstance(value, (float, decimal.Decimal)):
        if not math.isfinite(value):
            return json.dumps(float(value))
        rounded = float(f"{value:.7g}")
        return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
    if isinstance(value, int) and abs(value) >= 2**53:
        return str(value)
    return value


def answer(code, frame):
    other = pl.DataFrame({"k": ["a", "c", None, "a"], "w": [0, 3, 4, 9]})
    names = {"pl": pl, "df": frame, "other": other, "date": datetime.datetime.fromisoformat}
    try:
        return plain(eval(code, names))
    except (Exception, pl.exceptions.PanicException):
        return "!error"


def main():
    given = json.load(sys.stdin)
    frames = {
        name: pl.DataFrame([series_of(column, *typed) for column, typed in table.items()])
        for name, table in given["tables"].items()
    }
    for case in given["cases"]:
        answers = [answer(case["python"], frames[table]) for table in case["tables"]]
        print(json.dumps(answers, separators=(",", ":")))


main()
