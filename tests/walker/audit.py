"""Prints each way in which `nodes.toml` differs from pyslang, from the walker or from `src/rtl`."""

import re
import tomllib
from pathlib import Path

from pyslang import ast

HERE = Path(__file__).parent
SOURCES = HERE.parent.parent / "src"
ROOTS = (ast.Expression, ast.Statement, ast.TimingControl, ast.AssertionExpr, ast.Pattern, ast.Symbol)


def fields(class_):
    """Its own, and those of the records that it holds."""
    for name, member in vars(class_).items():
        if isinstance(member, property):
            yield name
        elif isinstance(member, type) and not hasattr(member, "__members__"):
            yield from (f"{name}.{inner}" for inner in fields(member))


def family(class_):
    return [class_, *(member for child in class_.__subclasses__() for member in family(child))]


def listed(entry):
    return {name for names in [entry.get("read", ""), *entry.get("harmless", {})] for name in names.split()}


def problems(table, walker, rtl):
    common, enums = listed(table.pop("AnyScope")), table.pop("Enums")
    entries = {name: entry for names, entry in table.items() for name in names.split()}
    classes = {class_.__name__: class_ for root in ROOTS for class_ in family(root)}
    yield from (f"slang has no {name}" for name in entries.keys() - classes.keys())
    for name, class_ in classes.items():
        entry, own = entries.get(name), set(fields(class_))
        if entry is None:
            yield f"{name} is not accounted for"
        elif "refused" not in entry:
            yield from (f"{name}.{field} is not accounted for" for field in own - listed(entry) - common)
            unread = (field for field in entry.get("read", "").split() if field.rpartition(".")[2] not in walker)
            yield from (f"the walker does not read {name}.{field}" for field in unread)
    for names, entry in table.items():
        own = {field for name in names.split() if name in classes for field in fields(classes[name])}
        yield from (f"slang has no {names}.{field}" for field in listed(entry) - own)
        if not all([*entry.get("harmless", {}).values(), entry.get("refused", True)]):
            yield f"{names} lacks a reason"
    for name, entry in enums.items():
        members = set(getattr(ast, name).__members__) - listed(entry)
        yield from (f"{name}.{one} is not accounted for" for one in members - (rtl if entry.get("passed") else set()))


def words(folder, pattern):
    return {word for file in (SOURCES / folder).rglob(pattern) for word in re.findall(r"\w+", file.read_text())}


if __name__ == "__main__":
    nodes = tomllib.loads((HERE / "nodes.toml").read_text())
    for problem in sorted(problems(nodes, words("frontend/slang/walker", "*.py"), words("rtl", "*.rs"))):
        print(problem)
