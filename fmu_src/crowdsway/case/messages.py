"""Validation errors in an engineer's terms: file, line, key and cause."""

import re
from collections import Counter

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_CAUSES = {
    "missing": "the value is missing",
    "model_type": "must be a table",
    "tuple_type": "must be a list; a list of tables is written [[like.this]]",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "extra_forbidden": "does not belong here",
}


def explain(error: ValidationError, source: str, text: str) -> str:
    """One line for each of the first few problems."""
    lines = _key_lines(text)
    report = []
    for details in error.errors()[:5]:
        inner = details.get("ctx", {}).get("key", "")
        path = [str(part) for part in details["loc"]] + (inner.split(".") if inner else [])
        prefixes = (tuple(path[:size]) for size in range(len(path), 0, -1))
        line = next((f"line {lines[key]}: " for key in prefixes if key in lines), "")
        key = "".join(f"[{int(p) + 1}]" if re.fullmatch("[0-9]{1,9}", p) else f".{p}" for p in path)
        report.append(f"{source}: {line}{key.lstrip('.')}: {_cause(details)}")
    return "\n".join(report)


def _cause(details: ErrorDetails) -> str:
    context, kind = details.get("ctx", {}), details["type"]
    if kind == "too_long":
        return (
            f"{context['actual_length'] or 'too many'} entries; the limit is "
            f"{context['max_length']}"
        )
    cause = _CAUSES.get(kind, details["msg"].replace("Input should", "must"))
    if kind in ("greater_than_equal", "less_than_equal"):
        bound = context.get("ge", context.get("le"))
        cause = f"must be at least {bound:g}" if "ge" in context else f"the limit is {bound:.10g}"
        cause = "must be above 0" if bound == 1e-30 else cause
    if kind not in ("case", "missing") and isinstance(details["input"], str | int | float):
        cause += f"; got {details['input']!r:.60}"
    return cause


def _key_lines(text: str) -> dict[tuple[str, ...], int]:
    """The line of each table and key. tomllib keeps no positions, so this looks at the text."""
    lines: dict[tuple[str, ...], int] = {}
    seen: Counter[str] = Counter()
    table: tuple[str, ...] = ()
    for number, line in enumerate(text.split("\n"), start=1):
        if heading := re.match(r"\s*(\[\[?)\s*([\w.]+)\s*\]", line):
            table = tuple(heading[2].split("."))
            if heading[1] == "[[":
                table += (str(seen[heading[2]]),)
                seen[heading[2]] += 1
            lines.setdefault(table, number)
        elif key := re.match(r"\s*([\w.-]+)\s*=", line):
            lines.setdefault(table + tuple(key[1].split(".")), number)
    return lines
