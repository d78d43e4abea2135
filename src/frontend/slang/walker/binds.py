"""Accounts for every `bind`. slang lets one that finds no target pass without a word."""

from collections.abc import Iterator

from pyslang import ast, syntax

Kind = syntax.SyntaxKind
DEFINITIONS = (Kind.ModuleDeclaration, Kind.InterfaceDeclaration, Kind.ProgramDeclaration)
# The members of a module that is there only to hold a `bind`.
WRAPPING = (Kind.BindDirective, Kind.ParameterDeclarationStatement, Kind.PackageImportDeclaration, Kind.EmptyMember)


def within(node: syntax.SyntaxNode, *kinds: syntax.SyntaxKind) -> list[syntax.SyntaxNode]:
    found: list[syntax.SyntaxNode] = []
    node.visit(lookup_table=dict.fromkeys(kinds, found.append))
    return found


def around(node: syntax.SyntaxNode | None) -> Iterator[syntax.SyntaxNode]:
    while node is not None:
        yield node
        node = node.parent


def identity(bind: syntax.SyntaxNode) -> tuple[int, int]:
    return bind.bind.location.buffer.id, bind.bind.location.offset


def maker(instance: ast.Symbol) -> tuple[int, int] | None:
    """The identity of the `bind` that has made an instance."""
    statement = None if instance.syntax is None else instance.syntax.parent
    bind = None if statement is None else statement.parent
    return identity(bind) if bind is not None and bind.kind == Kind.BindDirective else None


def holder(bind: syntax.SyntaxNode) -> syntax.SyntaxNode | None:
    """The declaration of the module that it stands in."""
    return next((node for node in around(bind) if node.kind in DEFINITIONS), None)


def first_name(bind: syntax.SyntaxNode) -> str:
    return bind.target.getFirstToken().valueText


def starts_nearby(bind: syntax.SyntaxNode) -> bool:
    """Whether its target starts with an instance or a block of the module that it stands in."""
    module = holder(bind)
    names = [] if module is None else within(module, Kind.InstanceName, Kind.NamedBlockClause, Kind.NamedLabel)
    return any(name.name.valueText == first_name(bind) for name in names)
