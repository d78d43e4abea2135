"""Whether slang's value for a call is the one that a simulator gives at run time.

slang evaluates a call as a constant function: static variables start afresh without their initialisers,
checks leave no trace, and `'hx` has 32 bits. A call that could tell the difference is passed on as a call.
"""

from collections.abc import Iterable
from typing import TypeAlias

from pyslang import ast

from misreads import misread
from tables import number_digits

ERRORS = {"$error", "$fatal"}
Code: TypeAlias = ast.Statement | ast.Expression | None
Written: TypeAlias = frozenset[ast.Symbol]


class StaleError(Exception):
    """A static variable may be read before this call has written it."""


class Folding:
    def __init__(self) -> None:
        self.known: dict[ast.Symbol, bool] = {}

    def is_safe(self, node: ast.Expression | ast.Statement) -> bool:
        if has_open_literal(node) or misread(node):
            return False
        calls: list[ast.CallExpression] = []
        node.visit(lookup_table={ast.ExpressionKind.Call: calls.append})
        return all(c.subroutineName not in ERRORS if c.isSystemCall else self.is_pure(c.subroutine) for c in calls)

    def is_pure(self, subroutine: ast.SubroutineSymbol) -> bool:
        if subroutine not in self.known:
            # This also ends a recursion.
            self.known[subroutine] = True
            self.known[subroutine] = forgets(subroutine) and self.is_safe(subroutine.body)
        return self.known[subroutine]


def forgets(subroutine: ast.SubroutineSymbol) -> bool:
    """Whether a call asserts nothing, and reads nothing that an earlier one has left."""
    checks: list[object] = []
    kinds = (ast.StatementKind.ImmediateAssertion, ast.StatementKind.ConcurrentAssertion)
    subroutine.body.visit(lookup_table=dict.fromkeys(kinds, checks.append))
    result = static_result(subroutine)
    try:
        written = follow([subroutine.body], frozenset(), result)
    except StaleError:
        return False
    return not checks and result <= written


def static_result(subroutine: ast.SubroutineSymbol) -> Written:
    """The result, if there is one that lasts. slang calls it automatic even in a static function."""
    has_one = subroutine.defaultLifetime == ast.VariableLifetime.Static and subroutine.returnValVar is not None
    return frozenset([subroutine.returnValVar] if has_one else [])


def is_static(symbol: ast.Symbol) -> bool:
    return type(symbol) is ast.VariableSymbol and symbol.lifetime == ast.VariableLifetime.Static


def follow(code: Iterable[Code], written: Written, result: Written) -> Written:
    """The variables that have surely been written whole after this code."""
    for node in code:
        match node:
            case None:
                pass
            case ast.BlockStatement() if node.blockSymbol is None or not is_left_early(node):
                written = follow([node.body], written, result)
            case ast.StatementList():
                written = follow(node.list, written, result)
            case ast.ExpressionStatement():
                written = follow([node.expr], written, result)
            case ast.ReturnStatement():
                written = follow([node.expr], written, result) | result
            case ast.AssignmentExpression(left=ast.NamedValueExpression() as target, isCompound=False):
                written = follow([node.right], written, result) | {target.symbol}
            case ast.ForLoopStatement():
                written = follow(node.initializers, written, result)
                follow([node.stopExpr, node.body, *node.steps], written, result)
            case ast.ConditionalStatement():
                written = follow([condition.expr for condition in node.conditions], written, result)
                written = follow([node.ifTrue], written, result) & follow([node.ifFalse], written, result)
            case _:
                names: list[ast.NamedValueExpression] = []
                node.visit(lookup_table={ast.ExpressionKind.NamedValue: names.append})
                lasting = (name.symbol for name in names if is_static(name.symbol) or name.symbol in result)
                if not written.issuperset(lasting):
                    raise StaleError
    return written


def is_left_early(block: ast.BlockStatement) -> bool:
    jumps: list[object] = []
    block.visit(lookup_table={ast.StatementKind.Disable: jumps.append})
    return bool(jumps)


def is_open_literal(e: ast.Expression) -> bool:
    """Whether it is like `'hx`, which fills a context of any width (IEEE 1800, 5.7.1). slang stops at 32 bits."""
    return type(e) is ast.IntegerLiteral and e.isDeclaredUnsized and number_digits(e.value)[0] in "xz"


def has_open_literal(e: ast.Expression | ast.Statement) -> bool:
    literals: list[ast.IntegerLiteral] = []
    e.visit(lookup_table={ast.ExpressionKind.IntegerLiteral: literals.append})
    return any(map(is_open_literal, literals))
