"""What slang evaluates wrongly: it drops the range of a row of a signed array, and the sign of a union's member.

The walker passes these on as they are declared. What slang has evaluated by itself cannot be mended.
"""

import re

from pyslang import ast

# The only ways to declare such types.
DECLARATION = re.compile(r"signed\s*(`|\[[^;]*?\]\s*[\[`])|union\s+(packed|soft|tagged|`)")
ROW = "a select within a row of a signed packed array that is not declared `[N:0]`"
BOUNDS = {"$left", "$right", "$low", "$high", "$increment"}
MEMBER = "a signed member of a packed union"


def declared_type(e: ast.Expression) -> ast.Type:
    if type(e) is ast.ElementSelectExpression and e.type.isPackedArray:
        return declared_type(e.value).canonicalType.arrayElementType or e.type
    return e.type


def misread(node: ast.Expression | ast.Statement) -> list[tuple[str, ast.Expression]]:
    """Each such part of it, with what it is."""
    selects: list[ast.ElementSelectExpression | ast.RangeSelectExpression] = []
    members: list[ast.MemberAccessExpression] = []
    calls: list[ast.CallExpression] = []
    table = dict.fromkeys((ast.ExpressionKind.ElementSelect, ast.ExpressionKind.RangeSelect), selects.append)
    node.visit(
        lookup_table=table | {ast.ExpressionKind.MemberAccess: members.append, ast.ExpressionKind.Call: calls.append}
    )
    wholes = [(e, e.value) for e in selects] + [(e, e.arguments[0]) for e in calls if e.subroutineName in BOUNDS]
    rows = [(ROW, e) for e, whole in wholes if whole.type.fixedRange != declared_type(whole).fixedRange]
    return rows + [(MEMBER, e) for e in members if e.type.isSigned and e.value.type.isPackedUnion]


def misread_in_constants(root: ast.Symbol) -> list[tuple[str, ast.Expression]]:
    """Those that parameters, members of enums and generate blocks rest on, also through functions."""
    symbols: list[ast.Symbol] = []
    kinds = ("Parameter", "EnumValue", "GenerateBlock", "GenerateBlockArray")
    root.visit(lookup_table={getattr(ast.SymbolKind, kind): symbols.append for kind in kinds})
    parts = ("initializer", "conditionExpression", "initialExpression", "stopExpression", "iterExpression")
    code = [getattr(symbol, part, None) for symbol in symbols for part in parts]
    code += [item for symbol in symbols for item in getattr(symbol, "caseItemExpressions", [])]
    found: list[tuple[str, ast.Expression]] = []
    called: set[ast.Symbol] = set()
    while code:
        if (node := code.pop()) is not None:
            found += misread(node)
            calls: list[ast.CallExpression] = []
            node.visit(lookup_table={ast.ExpressionKind.Call: calls.append})
            new = {call.subroutine for call in calls if not call.isSystemCall} - called
            called |= new
            code += [subroutine.body for subroutine in new]
    return found
