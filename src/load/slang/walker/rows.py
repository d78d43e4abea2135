"""slang takes the sign off a row of a signed packed array, and its range with it.

The walker gives a select the range back. What slang has evaluated by itself cannot be mended.
"""

import re

from pyslang import ast

# The only way to declare such an array.
DECLARATION = re.compile(r"signed\s*(`|\[[^;]*?\]\s*[\[`])")


def declared_type(e: ast.Expression) -> ast.Type:
    if type(e) is ast.ElementSelectExpression and e.type.isPackedArray:
        return declared_type(e.value).canonicalType.arrayElementType or e.type
    return e.type


def misread(node: ast.Expression | ast.Statement) -> list[ast.Expression]:
    """The selects in it that slang takes the wrong bits for."""
    selects: list[ast.ElementSelectExpression | ast.RangeSelectExpression] = []
    kinds = (ast.ExpressionKind.ElementSelect, ast.ExpressionKind.RangeSelect)
    node.visit(lookup_table=dict.fromkeys(kinds, selects.append))
    return [e for e in selects if e.value.type.fixedRange != declared_type(e.value).fixedRange]


def misread_in_constants(root: ast.Symbol) -> list[ast.Expression]:
    """Those that parameters, members of enums and generate blocks rest on, also through functions."""
    symbols: list[ast.Symbol] = []
    kinds = ("Parameter", "EnumValue", "GenerateBlock", "GenerateBlockArray")
    root.visit(lookup_table={getattr(ast.SymbolKind, kind): symbols.append for kind in kinds})
    parts = ("initializer", "conditionExpression", "initialExpression", "stopExpression", "iterExpression")
    code = [getattr(symbol, part, None) for symbol in symbols for part in parts]
    code += [item for symbol in symbols for item in getattr(symbol, "caseItemExpressions", [])]
    found: list[ast.Expression] = []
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
