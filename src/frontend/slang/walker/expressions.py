"""Expressions. Each translation of a kind returns the JSON of an `ExprKind`."""

import json
import sys
from collections.abc import Callable, Iterable
from typing import Any

import pyslang
from pyslang import ast

from folding import Folding, has_open_literal, is_open_literal
from misreads import declared_type
from tables import Places, Types, UnsupportedError, digits, flag, listed, number_digits

SAMPLED = {"$past", "$rose", "$fell", "$stable", "$changed", "$sampled"}
SAMPLED |= {f"${name}_gclk" for name in "past rose fell stable changed future rising falling steady changing".split()}
# The names that `dialect.rs` gives to the functions that slang cuts to one bit.
RETYPED = {"$firstfail_past_gclk": "$past_gclk", "$firstfail_future_gclk": "$future_gclk"}
# The operators whose width comes from their context, each with how many of its operands take that width.
SIZED = {
    **dict.fromkeys("Plus Minus BitwiseNot Power".split(), 1),
    **dict.fromkeys("LogicalShiftLeft LogicalShiftRight ArithmeticShiftLeft ArithmeticShiftRight".split(), 1),
    **dict.fromkeys("Add Subtract Multiply Divide Mod BinaryAnd BinaryOr BinaryXor BinaryXnor".split(), 2),
}
# What only a simulator can evaluate, and has no effect but through the expressions in it.
OPAQUE: dict[type, str] = {
    ast.RealLiteral: "a real number",
    ast.TimeLiteral: "a time",
    ast.NullLiteral: "null",
    ast.UnboundedLiteral: "`$`",
    ast.DataTypeExpression: "a type",
    ast.TypeReferenceExpression: "a type",
    ast.ArbitrarySymbolExpression: "the name of a scope",
    ast.NewArrayExpression: "a dynamic array",
    ast.NewCovergroupExpression: "a covergroup",
    ast.TaggedUnionExpression: "a tagged union",
    ast.DistExpression: "`dist`",
}


class Expressions:
    def __init__(self, places: Places, top: ast.InstanceSymbol, foreign: set[str]) -> None:
        self.places, self.top, self.foreign = places, top, foreign
        self.types, self.folding = Types(top), Folding()
        # Within a concurrent assertion of a process, the statements that take down its `const'` values.
        self.captures: list[str] | None = None
        # Whether a `const'` here would take effect in some other way.
        self.is_sampled = False
        # By symbol, the kind of a parameter or an enum's member.
        self.constants: dict[ast.Symbol, str] = {}
        self.expression_kinds: dict[type, Callable[[Any], str]] = {
            ast.NamedValueExpression: self.name,
            ast.HierarchicalValueExpression: self.name,
            ast.IntegerLiteral: lambda e: f'{{"Constant":"{number_digits(e.value)}"}}',
            ast.UnbasedUnsizedIntegerLiteral: lambda e: f'{{"Constant":"{number_digits(e.value)}"}}',
            ast.StringLiteral: lambda e: f'{{"Constant":"{digits(e.intValue)}"}}',
            ast.UnaryExpression: self.unary,
            ast.BinaryExpression: self.binary,
            ast.ConditionalExpression: self.conditional,
            ast.ConversionExpression: self.conversion,
            ast.ElementSelectExpression: lambda e: self.select(e, "Up", e.selector),
            ast.RangeSelectExpression: self.range_select,
            ast.MemberAccessExpression: self.member,
            ast.ConcatenationExpression: lambda e: self.concat(1, e.operands),
            ast.ReplicationExpression: lambda e: self.concat(self.integer(e.count), [e.concat]),
            ast.SimpleAssignmentPatternExpression: lambda e: self.concat(1, e.elements),
            ast.StructuredAssignmentPatternExpression: lambda e: self.concat(1, e.elements),
            ast.ReplicatedAssignmentPatternExpression: lambda e: self.concat(self.integer(e.count), e.elements),
            ast.StreamingConcatenationExpression: self.stream,
            ast.InsideExpression: self.inside,
            ast.ValueRangeExpression: self.value_range,
            ast.AssignmentExpression: self.assignment,
            ast.LValueReferenceExpression: lambda _: '"Hole"',
            ast.EmptyArgumentExpression: lambda _: '"Hole"',
            ast.CallExpression: self.call,
            ast.MinTypMaxExpression: lambda e: self.same(e.selected),
            ast.ClockingEventExpression: lambda e: f'{{"Clock":{self.events(e.timingControl)}}}',
            ast.AssertionInstanceExpression: self.instance,
            ast.NewClassExpression: self.class_call,
            ast.CopyClassExpression: self.class_call,
        }

    # What the later parts of the walker provide.

    def reference(self, symbol: ast.Symbol) -> str | None:
        raise NotImplementedError

    def callee(self, subroutine: ast.SubroutineSymbol) -> str:
        raise NotImplementedError

    def named_property(self, instance: ast.AssertionInstanceExpression) -> str:
        raise NotImplementedError

    def classes_are_harmless(self) -> bool:
        raise NotImplementedError

    def temporary(self, e: ast.Expression) -> str:
        raise NotImplementedError

    def expression(self, e: ast.Expression) -> str:
        translate = self.expression_kinds.get(type(e), self.other)
        try:
            return f"[{translate(e)},{self.types.id(e.type)},{self.places.span(e.sourceRange)}]"
        except RecursionError:
            raise UnsupportedError("", self.places.span(e.sourceRange), "Nesting") from None

    def optional(self, e: ast.Expression | None) -> str:
        return "null" if e is None else self.expression(e)

    def expressions(self, all_: Iterable[ast.Expression]) -> str:
        return listed([self.expression(e) for e in all_])

    def unsupported(self, what: str, node: ast.Expression | ast.Statement | ast.TimingControl) -> UnsupportedError:
        return UnsupportedError(what, self.places.span(node.sourceRange))

    def other(self, e: ast.Expression) -> str:
        if type(e) not in OPAQUE:
            raise self.unsupported(f"an expression of the kind {e.kind.name}", e)
        within = [getattr(e, part, None) for part in ("sizeExpr", "initExpr", "valueExpr", "left")]
        return self.opaque(OPAQUE[type(e)], filter(None, within))

    def opaque(self, what: str, parts: Iterable[ast.Expression]) -> str:
        return f'{{"Opaque":[{json.dumps(what)},{self.expressions(parts)}]}}'

    def constant(self, value: pyslang.ConstantValue) -> str | None:
        if isinstance(value.value, str):
            return f'{{"Text":{json.dumps(value.value)}}}'
        bits = digits(value)
        return None if bits is None else f'{{"Constant":"{bits}"}}'

    def folded(self, e: ast.Expression) -> str | None:
        known = self.constant(e.eval(ast.EvalContext(self.top.body)))
        is_size = isinstance(e, ast.CallExpression) and e.subroutineName == "$bits"
        return known if known is not None and (is_size or self.folding.is_safe(e)) else None

    def integer(self, e: ast.Expression) -> int:
        value = e.eval(ast.EvalContext(self.top.body)).value
        if not isinstance(value, pyslang.SVInt):
            raise self.unsupported("a count that is not constant", e)
        return int(value)

    def beyond_bits(self, e: ast.Expression, *operands: ast.Expression) -> str | None:
        """What an operation on something other than bits becomes: a constant, or else opaque."""
        for part in (e, *operands):
            if self.types.id(part.type) in self.types.others and not part.type.isVoid:
                return self.folded(e) or self.opaque(f"a value of the type {part.type}", operands)
        return None

    def same(self, e: ast.Expression) -> str:
        return f'{{"Convert":["Implicit",{self.expression(e)}]}}'

    def name(self, e: ast.ValueExpressionBase) -> str:
        symbol = e.symbol
        known = self.constants.get(symbol)
        if known is not None:
            return known
        if isinstance(symbol, ast.ParameterSymbol | ast.EnumValueSymbol | ast.SpecparamSymbol):
            known = self.constant(symbol.value) or self.opaque(f"a value of the type {symbol.type}", [])
            if symbol.type.bitWidth > 32 and symbol.initializer is not None and has_open_literal(symbol.initializer):
                known = self.same(symbol.initializer)
            self.constants[symbol] = known
            return known
        while isinstance(symbol, ast.ModportPortSymbol):
            if symbol.explicitConnection is not None:
                return self.same(symbol.explicitConnection)
            symbol = symbol.internalSymbol
        reference = None if symbol is None else self.reference(symbol)
        if reference is None:
            raise self.unsupported(f"a name of the kind {e.symbol.kind.name}", e)
        return f'{{"Signal":{reference}}}'

    def unary(self, e: ast.UnaryExpression) -> str:
        operand = e.operand
        other = self.types.others and self.beyond_bits(e, operand)
        return other or f'{{"Unary":["{e.op._name_}",{self.expression(operand)}]}}'

    def binary(self, e: ast.BinaryExpression) -> str:
        left, right = e.left, e.right
        other = not (left.type.isIntegral and right.type.isIntegral) and self.beyond_bits(e, left, right)
        return other or f'{{"Binary":["{e.op._name_}",[{self.expression(left)},{self.expression(right)}]]}}'

    def condition(self, e: ast.ConditionalExpression | ast.ConditionalStatement) -> ast.Expression:
        conditions = e.conditions
        if len(conditions) != 1 or conditions[0].pattern is not None:
            raise self.unsupported("pattern matching", e)
        return conditions[0].expr

    def conditional(self, e: ast.ConditionalExpression) -> str:
        """A chain is joined once, since each link would otherwise copy all that follows it."""
        if other := self.beyond_bits(e, self.condition(e), e.left, e.right):
            return other
        starts: list[str] = []
        ends: list[str] = []
        while True:
            starts.append(f'{{"Conditional":[{self.expression(self.condition(e))},{self.expression(e.left)},')
            rest = e.right
            if not (isinstance(rest, ast.ConditionalExpression) and self.condition(rest).type.isIntegral):
                return "[".join(starts) + self.expression(rest) + "]}" + "".join(reversed(ends))
            self.refuse_nesting(len(starts), rest)
            ends.append(f",{self.tail(rest)}]]}}")
            e = rest

    def refuse_nesting(self, links: int, node: ast.Expression | ast.Statement) -> None:
        if 3 * links > sys.getrecursionlimit():
            raise UnsupportedError("", self.places.span(node.sourceRange), "Nesting")

    def conversion(self, e: ast.ConversionExpression) -> str:
        operand, type_, kind = e.operand, e.type, e.conversionKind._name_
        if e.isConstCast and (self.is_sampled or self.captures is not None):
            return self.folded(e) or self.captured(e)
        if not operand.type.isIntegral or not type_.isIntegral:
            if not isinstance(operand, ast.EmptyArgumentExpression) and (other := self.beyond_bits(e, operand)):
                return other
        elif kind == "Explicit" and operand.type.bitWidth < type_.bitWidth:
            # For the typed argument of a property, slang casts a value that it has sized by itself.
            return f'{{"Convert":["{kind}",{self.widened(operand, type_.bitWidth, operand.type.isSigned)}]}}'
        elif is_open_literal(operand):
            return f'{{"Convert":["{kind}",{self.widened(operand, max(type_.bitWidth, 32), type_.isSigned)}]}}'
        return f'{{"Convert":["{kind}",{self.expression(operand)}]}}'

    def captured(self, e: ast.ConversionExpression) -> str:
        """A variable that takes the value as the process comes to the assertion."""
        if self.is_sampled or self.captures is None or names_local_variable(e):
            raise self.unsupported("`const'` of a signal, other than in the assertion of a process,", e)
        captures, self.captures = self.captures, None
        variable, tail = f'{{"Signal":{self.temporary(e)}}}', self.tail(e)
        assignment = f'[{{"Assign":[true,[[{variable},{tail}],{self.expression(e.operand)}]]}},{tail}]'
        captures.append(f'[{{"Expr":{assignment}}},{self.places.span(e.sourceRange)}]')
        self.captures = captures
        return variable

    def widened(self, e: ast.Expression, width: int, signed: bool) -> str:
        """An expression that slang has sized by itself, as a wider context sizes it (IEEE 1800, 11.8.2)."""
        if (e.type.bitWidth, e.type.isSigned) == (width, signed):
            return self.expression(e)

        def wide(operand: ast.Expression) -> str:
            return self.widened(operand, width, signed)

        match e:
            case ast.ConversionExpression(conversionKind=ast.ConversionKind.Propagated):
                return wide(e.operand)
            case ast.UnaryExpression() if e.op._name_ in SIZED:
                kind = f'{{"Unary":["{e.op._name_}",{wide(e.operand)}]}}'
            case ast.BinaryExpression() if e.op._name_ in SIZED and e.right.type.isIntegral:
                right = wide(e.right) if SIZED[e.op._name_] == 2 else self.expression(e.right)
                kind = f'{{"Binary":["{e.op._name_}",[{wide(e.left)},{right}]]}}'
            case ast.ConditionalExpression() if self.condition(e).type.isIntegral:
                kind = f'{{"Conditional":[{self.expression(self.condition(e))},{wide(e.left)},{wide(e.right)}]}}'
            case _ if isinstance(e, ast.UnbasedUnsizedIntegerLiteral) or is_open_literal(e):
                own = number_digits(e.value)
                kind = f'{{"Constant":"{own.rjust(width, own[0])[-width:]}"}}'
            case _:
                kind = f'{{"Convert":["Propagated",{self.expression(e)}]}}'
        return f"[{kind},{self.types.vector(width, signed)},{self.places.span(e.sourceRange)}]"

    def select(
        self, e: ast.ElementSelectExpression | ast.RangeSelectExpression, slice_: str, index: ast.Expression
    ) -> str:
        value = e.value
        if not value.type.isIntegral and (other := self.beyond_bits(e, value, index)):
            return other
        if type(value) is ast.ElementSelectExpression:
            kind, span = self.select(value, "Up", value.selector), self.places.span(value.sourceRange)
            whole = f"[{kind},{self.types.id(declared_type(value))},{span}]"
        else:
            whole = self.expression(value)
        return f'{{"Select":["{slice_}",[{whole},{self.expression(index)}]]}}'

    def range_select(self, e: ast.RangeSelectExpression) -> str:
        if e.selectionKind == ast.RangeSelectionKind.Simple:
            type_ = declared_type(e.value)
            return self.select(e, "Up", e.right if type_.hasFixedRange and type_.fixedRange.isDescending else e.left)
        return self.select(e, "Up" if e.selectionKind == ast.RangeSelectionKind.IndexedUp else "Down", e.left)

    def member(self, e: ast.MemberAccessExpression) -> str:
        if e.value.type.isVirtualInterface:
            raise self.unsupported("a virtual interface", e)
        return self.beyond_bits(e, e.value) or f'{{"Member":[{self.expression(e.value)},{e.member.fieldIndex}]}}'

    def concat(self, count: int, operands: Iterable[ast.Expression]) -> str:
        return f'{{"Concat":[{count},{self.expressions(operands)}]}}'

    def stream(self, e: ast.StreamingConcatenationExpression) -> str:
        if not e.isFixedSize or any(stream.withExpr is not None for stream in e.streams):
            raise self.unsupported("a stream whose size can vary", e)
        return f'{{"Stream":[{e.sliceSize},{self.expressions(stream.operand for stream in e.streams)}]}}'

    def inside(self, e: ast.InsideExpression) -> str:
        other = self.beyond_bits(e, e.left, *e.rangeList)
        return other or f'{{"Inside":[{self.expression(e.left)},{self.expressions(e.rangeList)}]}}'

    def value_range(self, e: ast.ValueRangeExpression) -> str:
        def bound(side: ast.Expression) -> str:
            bare = side
            while isinstance(bare, ast.ConversionExpression):
                bare = bare.operand
            return "null" if bare.type.isUnbounded else self.expression(side)

        return f'{{"Range":[{bound(e.left)},{bound(e.right)}]}}'

    def assignment(self, e: ast.AssignmentExpression) -> str:
        kind = f'{{"Assign":[{flag(not e.isNonBlocking)},[{self.expression(e.left)},{self.expression(e.right)}]]}}'
        if e.timingControl is None or isinstance(e.timingControl, ast.DelayControl):
            return kind if e.timingControl is None else f'{{"Delayed":[{kind},{self.tail(e)}]}}'
        return f'{{"Opaque":["an assignment that waits for an event",[[{kind},{self.tail(e)}]]]}}'

    def tail(self, e: ast.Expression) -> str:
        """The type and the span, which follow an expression's kind."""
        return f"{self.types.id(e.type)},{self.places.span(e.sourceRange)}"

    def call(self, e: ast.CallExpression) -> str:
        subroutine, name = e.subroutine, RETYPED.get(e.subroutineName, e.subroutineName)
        if e.subroutineName in RETYPED.values():
            raise self.unsupported(f"a `{name}` that a macro has pieced together", e)
        if not isinstance(subroutine, ast.SubroutineSymbol):
            known = None if name in SAMPLED or name in self.foreign or e.type.isVoid else self.folded(e)
            if known or subroutine.extraInfo is not None:
                return known or self.opaque(f"`{name}` with a `with` clause", e.arguments)
            was_sampled, self.is_sampled = self.is_sampled, self.is_sampled or name in SAMPLED
            arguments, self.is_sampled = self.expressions(e.arguments), was_sampled
            return f'{{"System":[{json.dumps(name)},{flag(name not in self.foreign)},{arguments}]}}'
        if subroutine.flags & ast.MethodFlags.InterfaceExtern or subroutine.flags & ast.MethodFlags.ModportExport:
            raise self.unsupported("a subroutine that a module exports through an interface", e)
        if subroutine.flags & ast.MethodFlags.DPIImport:
            if subroutine.flags & ast.MethodFlags.DPIContext and self.top.body.compilation.getDPIExports():
                raise self.unsupported("foreign code that can call back into the design", e)
            return self.opaque(f"the foreign function {name}", e.arguments)
        if e.thisClass is not None or subroutine.thisVar is not None or subroutine.flags & ast.MethodFlags.Static:
            return self.class_call(e)
        known = None if e.type.isVoid else self.folded(e)
        return known or f'{{"Call":[{self.callee(subroutine)},{self.expressions(e.arguments)}]}}'

    def class_call(self, e: ast.Expression) -> str:
        if not self.classes_are_harmless():
            raise self.unsupported("a class that can reach into the design", e)
        call = e.constructorCall if isinstance(e, ast.NewClassExpression) else e
        return self.opaque("a class", call.arguments if isinstance(call, ast.CallExpression) else [])

    def instance(self, e: ast.AssertionInstanceExpression) -> str:
        body = e.body
        if not (e.type.isSequenceType or e.type.isPropertyType) and isinstance(body, ast.SimpleAssertionExpr):
            return self.same(body.expr)
        return f'{{"Sequence":{self.named_property(e)}}}'

    def events(self, timing: ast.TimingControl) -> str:
        return listed(self.each_event(timing))

    def each_event(self, timing: ast.TimingControl) -> list[str]:
        if isinstance(timing, ast.EventListControl):
            return [event for part in timing.events for event in self.each_event(part)]
        if not isinstance(timing, ast.SignalEventControl):
            raise self.unsupported(f"a timing control of the kind {timing.kind.name}", timing)
        signal = timing.expr
        if isinstance(signal, ast.ClockingEventExpression):
            return self.each_event(signal.timingControl)
        if isinstance(signal, ast.ArbitrarySymbolExpression):
            block = signal.symbol.target if isinstance(signal.symbol, ast.ModportClockingSymbol) else signal.symbol
            if isinstance(block, ast.ClockingBlockSymbol):
                return self.each_event(block.event)
        return [f'["{timing.edge._name_}",{self.expression(signal)},{self.optional(timing.iffCondition)}]']


def names_local_variable(e: ast.Expression) -> bool:
    names: list[ast.NamedValueExpression] = []
    e.visit(lookup_table={ast.ExpressionKind.NamedValue: names.append})
    return any(isinstance(name.symbol, ast.LocalAssertionVarSymbol) for name in names)
