"""Counts the assertions of a module by slang's own walk, which shares nothing with the translation."""

from collections.abc import Callable

from pyslang import ast


def assertions_in(root: ast.Symbol, on_subroutine: Callable[[ast.SubroutineSymbol], object]) -> list[ast.Statement]:
    """Those of its instances and subroutines are their own. A class that asserts anything cannot be used."""
    found: list[ast.Statement] = []

    def unless_root(symbol: ast.Symbol) -> ast.VisitAction:
        if symbol != root and isinstance(symbol, ast.SubroutineSymbol):
            on_subroutine(symbol)
        return ast.VisitAction.Advance if symbol == root else ast.VisitAction.Skip

    def if_generated(block: ast.GenerateBlockSymbol) -> ast.VisitAction:
        return ast.VisitAction.Skip if block.isUninstantiated else ast.VisitAction.Advance

    apart = "Instance Subroutine ClassType GenericClassDef CovergroupType Checker MethodPrototype"
    table: dict[object, Callable[..., object]] = {getattr(ast.SymbolKind, kind): unless_root for kind in apart.split()}
    table[ast.SymbolKind.GenerateBlock] = if_generated
    table[ast.StatementKind.ImmediateAssertion] = table[ast.StatementKind.ConcurrentAssertion] = found.append
    root.visit(lookup_table=table)
    return found
