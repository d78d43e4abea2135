"""Modules and what they hold.

Everything is declared first, since a name may be used before its declaration or from another module.
"""

import functools
import json
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from pyslang import ast, parsing, syntax

import binds
from census import assertions_in
from folding import static_result
from statements import Statements
from tables import Places, UnsupportedError, flag, listed, strength

Kind = syntax.SyntaxKind
Scope: TypeAlias = ast.InstanceBodySymbol | ast.CheckerInstanceBodySymbol | ast.GenerateBlockSymbol
# Members that do nothing until an expression names them, or that only simulation and timing care for.
INERT = {
    *"Parameter TypeParameter Specparam DefParam Genvar EnumValue TransparentMember EmptyMember".split(),
    *"Port MultiPort InterfacePort Modport ExplicitImport WildcardImport Attribute ElabSystemTask".split(),
    *"TypeAlias ForwardingTypedef NetType ClassType GenericClassDef CovergroupType MethodPrototype".split(),
    *"Sequence Property LetDecl Checker AssertionPort ClockingBlock SpecifyBlock Definition Primitive".split(),
}

MISSING = '["missing"]'
# What a checker inside a process runs as a part of that process.
STATIC_ASSERTIONS = (Kind.ConcurrentAssertionMember, Kind.ImmediateAssertionMember)


class UnsharedError(Exception):
    """One module names something in another, so each instance needs a module of its own."""


class Module:
    def __init__(self, number: int, name: str, attributes: str, body: ast.InstanceBodySymbol | None) -> None:
        self.number, self.name, self.attributes, self.body = number, name, attributes, body
        # Each scope's parent and name, and the symbol of one that can have defaults.
        self.scopes: list[tuple[int | None, str, Scope | None]] = [(None, '"None"', body)]
        # Each with its scope and lifetime. An expression stands for a variable that holds its value.
        self.signals: list[tuple[ast.ValueSymbol | ast.Expression, int, str]] = []
        self.subroutines: list[str] = []
        # What is walked once all is declared: the scope, the symbol, and for an instance the start of its JSON.
        self.members: list[tuple[int, ast.Symbol, str]] = []
        self.rows: dict[str, list[str]] = {"scopes": [], "signals": [], "ports": [], "items": [], "unbuilt": []}
        self.children: list[Module] = []
        self.assertions = 0

    def scope(self, parent: int, name: object, symbol: Scope | None = None) -> int:
        self.scopes.append((parent, json.dumps(name), symbol))
        return len(self.scopes) - 1

    def write(self) -> str:
        rows = self.rows
        parts = (rows["scopes"], rows["signals"], self.subroutines, rows["ports"], rows["items"])
        start = f"{json.dumps(self.name)},{self.attributes},{','.join(map(listed, parts))}"
        return f"[{start},{self.assertions},{listed(rows['unbuilt'])}]"


class Design(Statements):
    def __init__(
        self,
        places: Places,
        top: ast.InstanceSymbol,
        shares: bool,
        has_defaults: bool,
        black_boxes: list[str],
        foreign: set[str],
    ) -> None:
        super().__init__(places, top, foreign)
        self.shares, self.has_defaults, self.black_boxes = shares, has_defaults, black_boxes
        self.compilation = top.body.compilation
        self.packages = Module(0, "", "[]", None)
        self.modules, self.current = [self.packages], self.packages
        self.by_body: dict[ast.Symbol, Module] = {}
        # The module of each signal and subroutine, and its index there.
        self.declared: dict[ast.Symbol, tuple[Module, int]] = {}
        self.variables: dict[ast.Symbol, list[str]] = {}
        self.port_values: dict[ast.Symbol, ast.Expression | None] = {}
        self.called: list[ast.SubroutineSymbol] = []
        # The scope of each checker that stands in a process.
        self.checkers: dict[ast.Symbol, tuple[Module, int]] = {}
        # Those that have made an instance.
        self.binds: set[tuple[int, int] | None] = set()
        # The code, the words and the span of each warning.
        self.notes: list[tuple[str, str, str]] = []

    @staticmethod
    def bind(scope: Scope, expression: syntax.SyntaxNode) -> ast.Expression:
        """slang binds a lone expression only as the argument of a system function."""
        context = ast.ASTContext(scope, ast.LookupLocation.max)
        return scope.compilation.getSystemSubroutine("$sampled").bindArgument(0, context, expression, [])

    def declare(self) -> int:
        """Returns how many instances there are."""
        top = self.declare_instance(self.top)
        for connection in self.top.portConnections:
            if isinstance(connection.port, ast.InterfacePortSymbol):
                self.declare_member(top, 0, connection.ifaceConn[0], connection.port.name, is_port=True)
        count: Callable[[Module], int] = functools.cache(lambda module: 1 + sum(map(count, module.children)))
        return count(top)

    def write(self, resets: Iterable[ast.Expression]) -> str:
        for module in self.modules[1:]:
            self.walk(module)
        self.current = self.modules[1]
        written_resets = self.expressions(resets)
        while self.called or any(len(m.signals) > len(m.rows["signals"]) for m in self.modules):
            while self.called:
                self.walk_subroutine(self.called.pop())
            for module in self.modules:
                self.current, rows = module, module.rows["signals"]
                rows += [self.signal(*signal) for signal in module.signals[len(rows) :]]
        for module in self.modules:
            # Blocks of statements, which have no defaults, are met as subroutines are walked.
            module.rows["scopes"] += [self.scope(*scope) for scope in module.scopes[len(module.rows["scopes"]) :]]
            if module.body is not None and module.name not in self.black_boxes:
                module.assertions += len(assertions_in(module.body, self.note_if_uncalled))
        modules = listed(module.write() for module in self.modules)
        return f"[{modules},{listed(self.types.rows)},{listed(self.sites)},{written_resets}]"

    def note_if_uncalled(self, subroutine: ast.SubroutineSymbol) -> None:
        module, index = self.declared.get(subroutine, (None, 0))
        if module is not None and module.subroutines[index] == "null":
            for assertion in assertions_in(subroutine, id)[:1]:
                self.notes.append(("NeverCalled", subroutine.name, self.places.span(assertion.sourceRange)))

    # Declaring.

    def attributes(self, symbol: ast.Symbol) -> str:
        attributes = self.compilation.getAttributes(symbol)
        return json.dumps([a.name for a in attributes if a.value.isTrue()]) if attributes else "[]"

    def add_module(self, name: str, attributes: str, body: ast.InstanceBodySymbol | None) -> Module:
        self.modules.append(Module(len(self.modules), name, attributes, body))
        return self.modules[-1]

    def declare_instance(self, instance: ast.InstanceSymbol) -> Module:
        body = instance.canonicalBody if self.shares and instance.canonicalBody is not None else instance.body
        if body not in self.by_body:
            definition = instance.definition
            module = self.by_body[body] = self.add_module(definition.name, self.attributes(definition), body)
            if definition.name in self.black_boxes:
                self.declare_all(module, 0, (s for s in body if isinstance(s, ast.NetSymbol | ast.VariableSymbol)))
            else:
                self.declare_all(module, 0, body)
        return self.by_body[body]

    def declare_signal(self, module: Module, scope: int, symbol: ast.ValueSymbol, owner: ast.Symbol | None) -> None:
        if isinstance(symbol, ast.NetSymbol):
            lifetime = f'{{"Net":"{symbol.netType.netKind._name_}"}}'
        elif symbol.lifetime == ast.VariableLifetime.Automatic and (
            owner is None or symbol not in static_result(owner)
        ):
            lifetime = '"Automatic"'
        else:
            lifetime = '"Static"' if owner is None else '"Local"'
        self.declared[symbol] = (module, len(module.signals))
        if owner is not None:
            self.variables[owner].append(f"[{module.number},{len(module.signals)}]")
        module.signals.append((symbol, scope, lifetime))

    def declare_all(
        self, module: Module, scope: int, members: Iterable[ast.Symbol], owner: ast.Symbol | None = None
    ) -> None:
        """`owner` is the subroutine that the members lie in."""
        # Blocks that no condition or loop generates, which are not counted among those.
        bare = 0
        for member in members:
            if isinstance(member, ast.NetSymbol | ast.VariableSymbol):
                self.declare_signal(module, scope, member, owner)
            elif isinstance(member, ast.StatementBlockSymbol):
                inner = (
                    module.scope(scope, {"Block": member.name}) if member.name and any(True for _ in member) else scope
                )
                self.declare_all(module, inner, member, owner)
            elif isinstance(member, ast.SubroutineSymbol):
                self.declared[member], self.variables[member] = (module, len(module.subroutines)), []
                module.subroutines.append("null")
            elif isinstance(member, ast.GenerateBlockSymbol):
                bare += member.branchKind == ast.GenerateBranchKind.IllegalUnconditional
                self.declare_block(module, scope, member, member, member.constructIndex - bare, None)
            elif isinstance(member, ast.GenerateBlockArraySymbol):
                for entry in member.entries:
                    self.declare_block(
                        module, scope, entry, member, member.constructIndex - bare, int(entry.arrayIndex)
                    )
            elif member.kind._name_ not in INERT:
                self.declare_member(module, scope, member, member.name)

    def declare_block(
        self,
        module: Module,
        scope: int,
        block: ast.GenerateBlockSymbol,
        named: ast.Symbol,
        number: int,
        index: int | None,
    ) -> None:
        if block.isUninstantiated:
            module.rows["unbuilt"].append(self.places.span(block.syntax.sourceRange))
            return
        links = (Kind.IfGenerate, Kind.CaseGenerate, Kind.ElseClause, Kind.StandardCaseItem, Kind.DefaultCaseItem)
        node, conditions = block.syntax.parent, 0
        while index is None and node.kind in links:
            node, conditions = node.parent, conditions + (node.kind in links[:2])
        is_named = getattr(block.syntax, "beginName", None) or getattr(block.syntax, "label", None)
        name = [named.name if is_named else None, number, max(conditions - 1, 0), index]
        self.declare_all(module, module.scope(scope, {"Generate": name}, block), block)

    def declare_member(self, module: Module, scope: int, member: ast.Symbol, name: str, is_port: bool = False) -> None:
        if isinstance(member, ast.InstanceArraySymbol):
            self.binds.add(binds.maker(member))
            for index, element in enumerate(member.elements, member.range.lower):
                self.declare_member(module, scope, element, f"{name}[{index}]", is_port)
        elif isinstance(member, ast.InstanceSymbol | ast.UninstantiatedDefSymbol):
            self.binds.add(binds.maker(member))
            is_known = isinstance(member, ast.InstanceSymbol)
            child = self.declare_instance(member) if is_known else self.add_module(member.definitionName, MISSING, None)
            module.children.append(child)
            module.members.append((scope, member, f"{json.dumps(name)},{child.number},{flag(is_port)}"))
        elif isinstance(member, ast.CheckerInstanceSymbol):
            self.binds.add(binds.maker(member))
            self.declare_checker(module, scope, member, name)
        else:
            module.members.append((scope, member, ""))

    def declare_checker(self, module: Module, scope: int, instance: ast.CheckerInstanceSymbol, name: str) -> None:
        checker, home = instance.body.checker, None
        if checker.parentScope.containingInstance is not None:
            homes = (at for at, (_, _, own) in enumerate(module.scopes) if own and checker in {own.find(checker.name)})
            home = next(homes, 0)
        inner = module.scope(scope, {"Checker": [name, home]}, instance.body)
        statement = instance.syntax.parent.parent
        if statement.kind == Kind.CheckerInstanceStatement or (module, scope) in self.checkers.values():
            self.checkers[instance] = (module, inner)
        self.declare_all(module, inner, instance.body)
        module.members.append((scope, instance, ""))

    def find(self, symbol: ast.Symbol) -> tuple[Module, int] | None:
        found = self.declared.get(symbol)
        if found is None and symbol.parentScope is not None and symbol.parentScope.containingInstance is None:
            package = symbol.hierarchicalPath.rpartition("::")[0]
            if isinstance(symbol, ast.NetSymbol | ast.VariableSymbol | ast.SubroutineSymbol):
                self.declare_all(
                    self.packages, self.packages.scope(0, {"Block": package} if package else "None"), [symbol]
                )
            found = self.declared.get(symbol)
        if self.shares and (found is None or found[0] not in (self.current, self.packages)):
            raise UnsharedError
        return found

    def reference(self, symbol: ast.Symbol) -> str | None:
        found = self.declared.get(symbol)
        if found is None or found[0] is not self.current:
            found = self.find(symbol)
        return None if found is None else f"[{found[0].number},{found[1]}]"

    def local_variable(self, symbol: ast.ValueSymbol) -> str:
        if symbol not in self.declared:
            self.declare_signal(self.current, 0, symbol, None)
        return self.reference(symbol) or ""

    def temporary(self, e: ast.Expression) -> str:
        self.current.signals.append((e, 0, '"Automatic"'))
        return f"[{self.current.number},{len(self.current.signals) - 1}]"

    def checker(self, instance: ast.Symbol) -> str:
        """The assertions of a checker inside a process, as a statement of that."""
        if isinstance(instance, ast.InstanceArraySymbol):
            return f'[{{"Block":[null,{listed(map(self.checker, instance.elements))}]}},{self.places.at(instance)}]'
        parts = []
        for member in instance.body:
            if isinstance(member, ast.ProceduralBlockSymbol) and member.syntax.kind in STATIC_ASSERTIONS:
                parts.append(self.statement(member.body))
            elif isinstance(member, ast.CheckerInstanceSymbol | ast.InstanceArraySymbol):
                parts.append(self.checker(member))
            elif isinstance(member, ast.GenerateBlockSymbol | ast.GenerateBlockArraySymbol):
                raise UnsupportedError("a generate block in a checker inside a process", self.places.at(instance))
        return f'[{{"Checker":[{self.checkers[instance][1]},{listed(parts)}]}},{self.places.at(instance)}]'

    def callee(self, subroutine: ast.SubroutineSymbol) -> str:
        found = self.find(subroutine)
        if found is None:
            raise UnsupportedError(f"a call of {subroutine.name} from outside its scope", self.places.at(subroutine))
        module, index = found
        if module.subroutines[index] == "null":
            module.subroutines[index] = ""
            self.called.append(subroutine)
        return f"[{module.number},{index}]"

    def classes_are_harmless(self) -> bool:
        """Whether no class asserts anything, or names anything outside the classes."""
        harms: list[object] = []

        def inspect(node: object) -> None:
            if isinstance(node, ast.ValueExpressionBase):
                harms.extend([node] if node.symbol in self.declared or node.type.isVirtualInterface else [])
                harms.extend([node] if isinstance(node, ast.HierarchicalValueExpression) else [])
            elif isinstance(node, ast.CallExpression) and not node.isSystemCall:
                harms.extend([node] if node.subroutine.thisVar is None else [])
            elif isinstance(node, ast.ImmediateAssertionStatement | ast.ConcurrentAssertionStatement):
                harms.append(node)

        table = {
            ast.SymbolKind.ClassType: lambda class_: class_.visit(inspect),
            ast.SymbolKind.GenericClassDef: harms.append,
        }
        self.compilation.getRoot().visit(lookup_table=table)
        return not harms

    # Walking.

    def walk(self, module: Module) -> None:
        self.current, rows = module, module.rows
        rows["scopes"] = [self.scope(*scope) for scope in module.scopes]
        ports = [] if module.body is None else module.body.portList
        rows["ports"] = [self.port(port) for port in ports if not isinstance(port, ast.InterfacePortSymbol)]
        in_processes = {scope for own, scope in self.checkers.values() if own is module}
        for scope, member, start in module.members:
            if scope in in_processes and member.syntax.kind in STATIC_ASSERTIONS:
                continue
            rows["items"] += [f"[{scope},{item}]" for item in self.items(member, start)]

    def walk_subroutine(self, subroutine: ast.SubroutineSymbol) -> None:
        self.current, index = self.declared[subroutine]
        self.declare_all(self.current, 0, subroutine, subroutine)
        arguments = listed(f'["{a.direction._name_}",{self.reference(a)}]' for a in subroutine.arguments)
        has_result = subroutine.returnValVar is not None and not subroutine.returnType.isVoid
        result = self.reference(subroutine.returnValVar) if has_result else "null"
        body, variables = self.statement(subroutine.body), listed(self.variables[subroutine])
        self.current.assertions += len(assertions_in(subroutine, id))
        self.current.subroutines[index] = f"[{self.label(subroutine)},{arguments},{result},{variables},{body}]"

    def signal(self, symbol: ast.ValueSymbol | ast.Expression, scope: int, lifetime: str) -> str:
        if isinstance(symbol, ast.Expression):
            span = self.places.span(symbol.sourceRange)
            return f"""["const'",{scope},{self.types.id(symbol.type)},{lifetime},[],{span},null,null]"""
        initializer, attributes = symbol.initializer or self.port_values.get(symbol), self.attributes(symbol)
        if self.current.name in self.black_boxes or isinstance(symbol, ast.FormalArgumentSymbol):
            initializer = None
        if isinstance(symbol, ast.VariableSymbol) and symbol.flags & ast.VariableFlags.CheckerFreeVariable:
            attributes = '["anyconst"]' if symbol.flags & ast.VariableFlags.Const else '["anyseq"]'
        start = f"{json.dumps(symbol.name)},{scope},{self.types.id(symbol.type)},{lifetime},{attributes}"
        value = self.optional(initializer)
        if initializer is None and lifetime == '"Static"':
            value = self.init_attribute(symbol)
        return f"[{start},{self.places.at(symbol)},{value},{'null' if initializer is None else strength(symbol)}]"

    def init_attribute(self, symbol: ast.ValueSymbol) -> str:
        """Yosys's other way to write an initial value."""
        for attribute in self.compilation.getAttributes(symbol):
            if attribute.name == "init" and symbol.type.isIntegral:
                value = self.constant(attribute.value.convertToInt(symbol.type.bitWidth, False, True))
                return f"[{value},{self.types.id(symbol.type)},{self.places.at(attribute)}]"
        return "null"

    def scope(self, parent: int | None, name: str, symbol: Scope | None) -> str:
        defaults = ["null"] * 3 if symbol is None or not self.has_defaults else self.defaults(symbol)
        return f"[{json.dumps(parent)},{name},{','.join(defaults)}]"

    def defaults(self, symbol: Scope) -> list[str]:
        """The default clock, the default disable and the global clock."""
        clock = disable = global_clock = "null"
        for member in declarations(symbol.syntax):
            if member.kind == Kind.DefaultDisableDeclaration:
                disable = self.expression(self.bind(symbol, member.expr))
            elif member.kind == Kind.DefaultClockingReference:
                clock = self.events(symbol.lookupName(member.name.valueText).event)
        for block in (block for block in symbol if isinstance(block, ast.ClockingBlockSymbol)):
            if block.syntax.globalOrDefault.kind == parsing.TokenKind.DefaultKeyword:
                clock = self.events(block.event)
            elif block.syntax.globalOrDefault.kind == parsing.TokenKind.GlobalKeyword:
                global_clock = self.events(block.event)
        # A module that is declared inside another has that one's, unless it gives its own.
        outer = symbol.definition.parentScope.containingInstance if isinstance(symbol, ast.InstanceBodySymbol) else None
        inherited = ["null"] * 3 if outer is None else self.defaults(outer)
        return [
            inherited[0] if clock == "null" else clock,
            inherited[1] if disable == "null" else disable,
            global_clock,
        ]

    def port(self, port: ast.PortSymbol | ast.MultiPortSymbol) -> str:
        def inside(part: ast.PortSymbol) -> str:
            if part.direction != ast.ArgumentDirection.In and part.internalSymbol is not None:
                self.port_values[part.internalSymbol] = part.initializer
            if part.internalExpr is not None or part.internalSymbol is None:
                return self.optional(part.internalExpr)
            kind = f'{{"Signal":{self.reference(part.internalSymbol)}}}'
            return f"[{kind},{self.types.id(part.type)},{self.places.at(part)}]"

        if isinstance(port, ast.PortSymbol):
            return f'["{port.direction._name_}",{inside(port)}]'
        if any(part.direction != port.direction for part in port.ports):
            raise UnsupportedError("a port whose parts have different directions", self.places.at(port))
        joined = f'{{"Concat":[1,{listed(map(inside, port.ports))}]}}'
        return f'["{port.direction._name_}",[{joined},{self.types.id(port.type)},{self.places.at(port)}]]'

    def items(self, member: ast.Symbol, start: str) -> Iterator[str]:
        match member:
            case ast.ProceduralBlockSymbol() if member.body.bad:
                raise UnsupportedError("", self.places.span(member.syntax.sourceRange), "Invalid")
            case ast.ProceduralBlockSymbol():
                self.is_static = member.syntax.kind == Kind.ConcurrentAssertionMember
                yield f'{{"Process":["{member.procedureKind._name_}",{self.statement(member.body)}]}}'
            case ast.ContinuousAssignSymbol():
                yield f'{{"Assign":[{self.expression(member.assignment)},{strength(member)}]}}'
            case ast.PrimitiveInstanceSymbol():
                primitive, terminals = member.primitiveType, self.expressions(member.portConnections)
                kind = "user-defined" if primitive.primitiveKind == primitive.UserDefined else primitive.name
                yield f'{{"Gate":["{kind}",{terminals},{strength(member)},{self.places.at(member)}]}}'
            case ast.NetAliasSymbol():
                yield f'{{"Alias":{self.expressions(member.netReferences)}}}'
            case ast.InstanceSymbol():
                connections = self.connections(member, start.endswith("true"))
                yield f'{{"Child":[{start},{connections},{self.places.at(member)}]}}'
            case ast.UninstantiatedDefSymbol():
                yield f'{{"Child":[{start},{self.loose_connections(member)},{self.places.at(member)}]}}'
            case ast.CheckerInstanceSymbol():
                for connection in member.portConnections:
                    if isinstance(connection.formal, ast.FormalArgumentSymbol):
                        raise UnsupportedError("an output of a checker", self.places.at(member))
            case _:
                raise UnsupportedError(f"a member of the kind {member.kind.name}", self.places.at(member))

    def connections(self, instance: ast.InstanceSymbol, is_port: bool) -> str:
        """By port, what it is connected to; and then the modules of the interfaces that are."""
        outside, interfaces = [], []
        for port in instance.body.portList:
            connection = None if is_port else instance.getPortConnection(port)
            if isinstance(port, ast.InterfacePortSymbol):
                interfaces += [] if connection is None else self.interfaces(connection.ifaceConn[0])
            elif connection is not None and (expression := connection.expression) is not None:
                outside.append(self.expression(expression))
            else:
                outside.append(self.pulled(instance, port))
        return f"{listed(outside)},{json.dumps(interfaces)}"

    def pulled(self, instance: ast.InstanceSymbol, port: ast.PortSymbol) -> str:
        """The value that `unconnected_drive` gives an open input."""
        drive = instance.definition.unconnectedDrive._name_
        if drive == "None_" or port.direction != ast.ArgumentDirection.In or not port.type.isIntegral:
            return "null"
        value = f'{{"Constant":"{drive[-1] * port.type.bitWidth}"}}'
        return f"[{value},{self.types.id(port.type)},{self.places.at(instance)}]"

    def loose_connections(self, instance: ast.UninstantiatedDefSymbol) -> str:
        """The same for a black box without a source, whose ports have no known direction."""
        named: list[ast.Symbol] = []
        if instance.definitionName in self.black_boxes:
            kinds = [
                getattr(ast.ExpressionKind, kind) for kind in ("NamedValue", "HierarchicalValue", "ArbitrarySymbol")
            ]
            for connection in (own for own in instance.portConnections if isinstance(own, ast.SimpleAssertionExpr)):
                connection.expr.visit(lookup_table=dict.fromkeys(kinds, lambda name: named.append(name.symbol)))
            if binds.within(instance.syntax, Kind.WildcardPortConnection):
                named += [symbol for symbol, *_ in self.current.signals if isinstance(symbol, ast.Symbol)]
                named += [member for _, member, _ in self.current.members]
        named = [symbol.internalSymbol if isinstance(symbol, ast.ModportPortSymbol) else symbol for symbol in named]
        signals = (symbol for symbol in named if isinstance(symbol, ast.NetSymbol | ast.VariableSymbol))
        outside = (
            f'[{{"Signal":{self.reference(own)}}},{self.types.id(own.type)},{self.places.at(own)}]' for own in signals
        )
        return f"{listed(outside)},{json.dumps([number for symbol in named for number in self.interfaces(symbol)])}"

    def interfaces(self, symbol: ast.Symbol | None) -> list[int]:
        if isinstance(symbol, ast.InterfacePortSymbol):
            return self.interfaces(symbol.connection[0])
        if isinstance(symbol, ast.InstanceArraySymbol):
            return [number for element in symbol.elements for number in self.interfaces(element)]
        if isinstance(symbol, ast.ModportSymbol):
            return self.interfaces(symbol.containingInstance.parentInstance)
        if not isinstance(symbol, ast.InstanceSymbol) or not symbol.isInterface:
            return []
        if self.shares:
            raise UnsharedError
        return [self.by_body[symbol.body].number] if symbol.body in self.by_body else []


def declarations(node: syntax.SyntaxNode) -> Iterator[syntax.SyntaxNode]:
    """The members that are written directly in a scope."""
    for member in getattr(node, "members", [node]):
        yield from declarations(member) if member.kind == Kind.GenerateRegion else [member]
