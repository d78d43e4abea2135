"""Statements and assertions. Each translation of a statement returns the JSON of a `StmtKind`."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from pyslang import ast

from expressions import Expressions
from tables import Places, UnsupportedError, flag, listed

# What only a simulator can run.
OPAQUE: dict[type, str] = {
    ast.WaitStatement: "`wait`",
    ast.WaitForkStatement: "`wait fork`",
    ast.WaitOrderStatement: "`wait_order`",
    ast.DisableForkStatement: "`disable fork`",
    ast.EventTriggerStatement: "a named event",
    ast.ProceduralAssignStatement: "`force` or a procedural `assign`",
    ast.ProceduralDeassignStatement: "`release` or `deassign`",
    ast.RandCaseStatement: "`randcase`",
}


class Statements(Expressions):
    def __init__(self, places: Places, top: ast.InstanceSymbol, foreign: set[str]) -> None:
        super().__init__(places, top, foreign)
        self.sites: list[str] = []
        self.labels: dict[ast.Symbol, int] = {}
        self.statement_kinds: dict[type, Callable[[Any], str]] = {
            ast.EmptyStatement: lambda _: '{"Block":[null,[]]}',
            ast.StatementList: lambda s: f'{{"Block":[null,{self.statements(s.list)}]}}',
            ast.BlockStatement: self.block,
            ast.ExpressionStatement: lambda s: f'{{"Expr":{self.expression(s.expr)}}}',
            ast.VariableDeclStatement: lambda s: f'{{"Declare":{self.reference(s.symbol)}}}',
            ast.ConditionalStatement: self.if_,
            ast.CaseStatement: self.case,
            ast.ForLoopStatement: self.for_,
            ast.ForeachLoopStatement: self.foreach,
            ast.WhileLoopStatement: lambda s: self.loop(f'{{"For":[{self.expression(s.cond)},[]]}}', s.body),
            ast.ForeverLoopStatement: lambda s: self.loop('{"For":[null,[]]}', s.body),
            ast.DoWhileLoopStatement: lambda s: self.loop(f'{{"DoWhile":{self.expression(s.cond)}}}', s.body),
            ast.RepeatLoopStatement: lambda s: self.loop(f'{{"Repeat":{self.expression(s.count)}}}', s.body),
            ast.BreakStatement: lambda _: '"Break"',
            ast.ContinueStatement: lambda _: '"Continue"',
            ast.ReturnStatement: lambda s: f'{{"Return":{self.optional(s.expr)}}}',
            ast.DisableStatement: lambda s: f'{{"Disable":{self.label(s.target.symbol)}}}',
            ast.TimedStatement: self.timed,
            ast.ImmediateAssertionStatement: lambda s: self.assertion(s, f'{{"Expr":{self.expression(s.cond)}}}'),
            ast.ConcurrentAssertionStatement: lambda s: self.assertion(s, self.property(s.propertySpec, s)),
        }

    def local_variable(self, symbol: ast.ValueSymbol) -> str:
        raise NotImplementedError

    def statement(self, s: ast.Statement) -> str:
        translate = self.statement_kinds.get(type(s), self.other_statement)
        try:
            return f"[{translate(s)},{self.places.span(s.sourceRange)}]"
        except RecursionError:
            raise UnsupportedError("", self.places.span(s.sourceRange), "Nesting") from None

    def optional_statement(self, s: ast.Statement | None) -> str:
        return "null" if s is None else self.statement(s)

    def statements(self, all_: Iterable[ast.Statement]) -> str:
        return listed([self.statement(s) for s in all_])

    def as_statement(self, e: ast.Expression) -> str:
        return f'[{{"Expr":{self.expression(e)}}},{self.places.span(e.sourceRange)}]'

    def other_statement(self, s: ast.Statement) -> str:
        if type(s) not in OPAQUE:
            raise self.unsupported(f"a statement of the kind {s.kind.name}", s)
        within = [getattr(s, part, None) for part in ("stmt", "ifTrue", "ifFalse")]
        within += [item.stmt for item in getattr(s, "items", [])]
        parts = [self.statement(part) for part in within if part is not None]
        parts += [self.as_statement(getattr(s, part)) for part in ("assignment", "cond") if hasattr(s, part)]
        return f'{{"Opaque":[{json.dumps(OPAQUE[type(s)])},{listed(parts)}]}}'

    def label(self, symbol: ast.Symbol) -> int:
        return self.labels.setdefault(symbol, len(self.labels))

    def block(self, s: ast.BlockStatement) -> str:
        body, symbol = s.body, s.blockSymbol
        inner = self.statements(body.list if isinstance(body, ast.StatementList) else [body])
        is_lone = s.blockKind == ast.StatementBlockKind.JoinAll and not isinstance(body, ast.StatementList)
        if s.blockKind != ast.StatementBlockKind.Sequential and not is_lone:
            return f'{{"Opaque":["`fork`",{inner}]}}'
        return f'{{"Block":[{self.label(symbol) if symbol is not None and symbol.name else "null"},{inner}]}}'

    def if_(self, s: ast.ConditionalStatement) -> str:
        condition = self.expression(self.condition(s))
        return f'{{"If":[{condition},{self.statement(s.ifTrue)},{self.optional_statement(s.ifFalse)}]}}'

    def case(self, s: ast.CaseStatement) -> str:
        items = listed([f"[{self.expressions(item.expressions)},{self.statement(item.stmt)}]" for item in s.items])
        default = self.optional_statement(s.defaultCase)
        return f'{{"Case":["{s.condition._name_}",{self.expression(s.expr)},{items},{default}]}}'

    def loop(self, control: str, body: ast.Statement) -> str:
        return f'{{"Loop":[{control},{self.statement(body)}]}}'

    def for_(self, s: ast.ForLoopStatement) -> str:
        loop = self.loop(f'{{"For":[{self.optional(s.stopExpr)},{self.expressions(s.steps)}]}}', s.body)
        parts = [*map(self.as_statement, s.initializers), f"[{loop},{self.places.span(s.sourceRange)}]"]
        return f'{{"Block":[null,{listed(parts)}]}}'

    def foreach(self, s: ast.ForeachLoopStatement) -> str:
        dimensions = [dimension for dimension in s.loopDims if dimension.loopVar is not None]
        if any(dimension.range is None for dimension in dimensions):
            return f'{{"Opaque":["`foreach` over an array whose size can vary",[{self.statement(s.body)}]]}}'
        each = [f"[{self.local_variable(d.loopVar)},[{d.range.left},{d.range.right}]]" for d in dimensions]
        return self.loop(f'{{"Each":{listed(each)}}}', s.body)

    def timed(self, s: ast.TimedStatement) -> str:
        timing = s.timing
        if isinstance(timing, ast.ImplicitEventControl):
            control = '"Any"'
        elif isinstance(timing, ast.DelayControl | ast.CycleDelayControl | ast.RepeatedEventControl):
            length = timing.expr.eval(ast.EvalContext(self.top.body)) if isinstance(timing, ast.DelayControl) else None
            control = json.dumps({"Delay": length.convertToReal().value if length else None})
        else:
            control = f'{{"Events":{self.events(timing)}}}'
        return f'{{"Timed":[{control},{self.statement(s.stmt)}]}}'

    def assertion(self, s: ast.ImmediateAssertionStatement | ast.ConcurrentAssertionStatement, body: str) -> str:
        concurrent, label = flag(isinstance(s, ast.ConcurrentAssertionStatement)), s.syntax.label
        name = json.dumps(None if label is None else label.name.valueText)
        site = len(self.sites)
        self.sites.append(
            f'["{s.assertionKind._name_}",{name},{concurrent},{self.places.span(s.syntax.keyword.range)}]'
        )
        actions = f"{self.optional_statement(s.ifTrue)},{self.optional_statement(s.ifFalse)}"
        return f'{{"Assertion":[{site},{body},{actions}]}}'

    def named_property(self, instance: ast.AssertionInstanceExpression) -> str:
        if instance.isRecursiveProperty:
            raise self.unsupported("a recursive property", instance)
        if any(port.isLocalVar for port in getattr(instance.symbol, "ports", [])):
            raise self.unsupported("an argument that is a local variable", instance)
        variables = [self.local_variable(variable) for variable in instance.localVars]
        body = self.property(instance.body, instance)
        return f'{{"Locals":[{listed(variables)},{body}]}}' if variables else body

    def property(self, p: ast.AssertionExpr, place: ast.Expression | ast.Statement) -> str:
        def of(inner: ast.AssertionExpr | None) -> str:
            return "null" if inner is None else self.property(inner, place)

        def range_(r: ast.SequenceRange | None) -> str:
            return "null" if r is None else json.dumps([r.min, r.max])

        def repeated(inner: str, r: ast.SequenceRepetition | None) -> str:
            return inner if r is None else f'{{"Repeat":["{r.kind._name_}",{range_(r.range)},{inner}]}}'

        def matched(inner: ast.AssertionExpr, items: list[ast.Expression]) -> str:
            return f'{{"Match":[{of(inner)},{self.expressions(items)}]}}' if items else of(inner)

        match p:
            case ast.SimpleAssertionExpr(expr=ast.AssertionInstanceExpression() as instance):
                return repeated(self.named_property(instance), p.repetition)
            case ast.SimpleAssertionExpr():
                return repeated(f'{{"Expr":{self.expression(p.expr)}}}', p.repetition)
            case ast.SequenceConcatExpr():
                return f'{{"Concat":{listed(f"[{range_(e.delay)},{of(e.sequence)}]" for e in p.elements)}}}'
            case ast.SequenceWithMatchExpr():
                return repeated(matched(p.expr, list(p.matchItems)), p.repetition)
            case ast.FirstMatchAssertionExpr():
                return f'{{"FirstMatch":{matched(p.seq, list(p.matchItems))}}}'
            case ast.UnaryAssertionExpr():
                return f'{{"Unary":["{p.op._name_}",{range_(p.range)},{of(p.expr)}]}}'
            case ast.BinaryAssertionExpr():
                return f'{{"Binary":["{p.op._name_}",[{of(p.left)},{of(p.right)}]]}}'
            case ast.StrongWeakAssertionExpr():
                return f'{{"Strength":[{flag(p.strength == p.Strength.Strong)},{of(p.expr)}]}}'
            case ast.ConditionalAssertionExpr():
                return f'{{"If":[{self.expression(p.condition)},{of(p.ifExpr)},{of(p.elseExpr)}]}}'
            case ast.CaseAssertionExpr():
                items = listed(f"[{self.expressions(item.expressions)},{of(item.body)}]" for item in p.items)
                return f'{{"Case":[{self.expression(p.expr)},{items},{of(p.defaultCase)}]}}'
            case ast.AbortAssertionExpr():
                kind = f"{flag(p.action == p.Action.Accept)},{flag(p.isSync)}"
                return f'{{"Abort":[{kind},{self.expression(p.condition)},{of(p.expr)}]}}'
            case ast.DisableIffAssertionExpr():
                return f'{{"Disable":[{self.expression(p.condition)},{of(p.expr)}]}}'
            case ast.ClockingAssertionExpr():
                return f'{{"Clocked":[{self.events(p.clocking)},{of(p.expr)}]}}'
        raise self.unsupported(f"a property of the kind {p.kind.name}", place)
