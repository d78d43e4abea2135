"""Statements and assertions. Each translation of a statement returns the JSON of a `StmtKind`."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from pyslang import ast, syntax

from expressions import Expressions
from folding import ERRORS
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


def promise(s: ast.ConditionalStatement | ast.CaseStatement) -> str:
    """The last field of its JSON, if it says `unique` or the like."""
    return "" if s.check == ast.UniquePriorityCheck.None_ else f',"{s.check._name_}"'


class Statements(Expressions):
    def __init__(self, places: Places, top: ast.InstanceSymbol, foreign: set[str]) -> None:
        super().__init__(places, top, foreign)
        self.sites: list[str] = []
        # Whether the assertion at hand stands by itself, and in no process.
        self.is_static = False
        self.labels: dict[ast.Symbol, int] = {}
        self.statement_kinds: dict[type, Callable[[Any], str]] = {
            ast.EmptyStatement: lambda _: '{"Block":[null,[]]}',
            ast.StatementList: lambda s: f'{{"Block":[null,{self.statements(s.list)}]}}',
            ast.BlockStatement: self.block,
            ast.ExpressionStatement: self.expression_statement,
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
            ast.ConcurrentAssertionStatement: self.concurrent,
            ast.ProceduralCheckerStatement: lambda s: f'{{"Block":[null,{listed(map(self.checker, s.instances))}]}}',
        }

    def local_variable(self, symbol: ast.ValueSymbol) -> str:
        raise NotImplementedError

    def checker(self, instance: ast.Symbol) -> str:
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

    def expression_statement(self, s: ast.ExpressionStatement) -> str:
        e = s.expr
        if type(e) is ast.CallExpression and e.subroutineName in ERRORS:
            self.sites.append(f'["Error",null,false,false,{self.places.span(e.sourceRange)}]')
            return f'{{"Error":[{len(self.sites) - 1},{self.expression(e)}]}}'
        return f'{{"Expr":{self.expression(e)}}}'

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
        """A chain is joined once, since each link would otherwise copy all that follows it."""
        starts: list[str] = []
        ends: list[str] = []
        first = s
        while True:
            starts.append(f'{{"If":[{self.expression(self.condition(s))},{self.statement(s.ifTrue)},')
            rest = s.ifFalse
            if not isinstance(rest, ast.ConditionalStatement):
                # Only the first of a chain can make a promise, which is for all of it.
                closed = "[".join(starts) + self.optional_statement(rest) + "]}" + "".join(reversed(ends))
                return f"{closed[:-2]}{promise(first)}]}}"
            self.refuse_nesting(len(starts), rest)
            ends.append(f",{self.places.span(rest.sourceRange)}]]}}")
            s = rest

    def case(self, s: ast.CaseStatement) -> str:
        selector, labels = self.compared(s.expr, [item.expressions for item in s.items])
        items = listed([f"[{own},{self.statement(item.stmt)}]" for own, item in zip(labels, s.items, strict=True)])
        default = self.optional_statement(s.defaultCase)
        return f'{{"Case":["{s.condition._name_}",{selector},{items},{default}{promise(s)}]}}'

    def compared(self, selector: ast.Expression, labels: list[list[ast.Expression]]) -> tuple[str, list[str]]:
        """The selector of a `case`, and the labels of each item. Constant strings and reals are compared here."""
        all_ = [selector, *(label for own in labels for label in own)]
        if selector.type.isIntegral or not all(self.folding.is_safe(e) for e in all_):
            return self.expression(selector), [self.expressions(own) for own in labels]
        context, bit = ast.EvalContext(self.top.body), self.types.id(self.types.bit)
        value = selector.eval(context).value

        def label(e: ast.Expression) -> str:
            own = e.eval(context).value
            if isinstance(value, str | float) and type(own) is type(value):
                return f'[{{"Constant":"{int(own == value)}"}},{bit},{self.places.span(e.sourceRange)}]'
            unknown = self.opaque(f"a `case` on a value of the type {selector.type}", [selector, e])
            return f"[{unknown},{bit},{self.places.span(selector.sourceRange)}]"

        one = f'[{{"Constant":"1"}},{bit},{self.places.span(selector.sourceRange)}]'
        return one, [listed(map(label, own)) for own in labels]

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

    def concurrent(self, s: ast.ConcurrentAssertionStatement) -> str:
        captures: list[str] = []
        is_static, self.is_static = self.is_static, False
        self.captures, self.is_sampled = captures, is_static
        body = self.property(s.propertySpec, s)
        self.captures, self.is_sampled = None, False
        kind = self.assertion(s, body)
        whole = [*captures, f"[{kind},{self.places.span(s.sourceRange)}]"]
        return f'{{"Block":[null,{listed(whole)}]}}' if captures else kind

    def assertion(self, s: ast.ImmediateAssertionStatement | ast.ConcurrentAssertionStatement, body: str) -> str:
        is_concurrent, label = isinstance(s, ast.ConcurrentAssertionStatement), s.syntax.label
        name = json.dumps(None if label is None else label.name.valueText)
        site, flags = len(self.sites), f"{flag(is_concurrent)},{flag(is_concurrent or s.isDeferred)}"
        self.sites.append(f'["{s.assertionKind._name_}",{name},{flags},{self.places.span(s.syntax.keyword.range)}]')
        actions = f"{self.optional_statement(s.ifTrue)},{self.optional_statement(s.ifFalse)}"
        return f'{{"Assertion":[{site},{body},{actions}]}}'

    def named_property(self, instance: ast.AssertionInstanceExpression) -> str:
        if instance.isRecursiveProperty:
            raise self.unsupported("a recursive property", instance)
        if any(port.isLocalVar for port in getattr(instance.symbol, "ports", [])):
            raise self.unsupported("an argument that is a local variable", instance)
        variables = [self.local_variable(variable) for variable in instance.localVars]
        body = self.property(instance.body, instance)
        declared = instance.symbol.syntax.parent
        if declared.kind == syntax.SyntaxKind.ClockingDeclaration:
            block = instance.symbol.parentScope.lookupName(declared.blockName.valueText)
            # A block without a name is the default one, and only its own members can be named from it.
            body = body if block is None else f'{{"Clocked":[{self.events(block.event)},{body}]}}'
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
                right = of(p.right)
                if p.op._name_.endswith(("Implication", "FollowedBy")) and (clock := outgoing_clock(p.left)):
                    right = f'{{"Clocked":[{self.events(clock)},{right}]}}'
                return f'{{"Binary":["{p.op._name_}",[{of(p.left)},{right}]]}}'
            case ast.StrongWeakAssertionExpr():
                return f'{{"Strength":[{flag(p.strength == p.Strength.Strong)},{of(p.expr)}]}}'
            case ast.ConditionalAssertionExpr():
                return f'{{"If":[{self.expression(p.condition)},{of(p.ifExpr)},{of(p.elseExpr)}]}}'
            case ast.CaseAssertionExpr():
                # Unlike a statement's, these are not given one type by slang.
                types = [e.type for e in (p.expr, *(e for item in p.items for e in item.expressions))]
                if not all(type_.isIntegral for type_ in types):
                    raise self.unsupported("a `case` in a property on something other than bits", place)
                size = max(type_.bitWidth for type_ in types), all(type_.isSigned for type_ in types)
                labels = (listed(self.widened(e, *size) for e in item.expressions) for item in p.items)
                items = listed(f"[{own},{of(item.body)}]" for own, item in zip(labels, p.items, strict=True))
                return f'{{"Case":[{self.widened(p.expr, *size)},{items},{of(p.defaultCase)}]}}'
            case ast.AbortAssertionExpr():
                kind = f"{flag(p.action == p.Action.Accept)},{flag(p.isSync)}"
                return f'{{"Abort":[{kind},{self.expression(p.condition)},{of(p.expr)}]}}'
            case ast.DisableIffAssertionExpr():
                return f'{{"Disable":[{self.expression(p.condition)},{of(p.expr)}]}}'
            case ast.ClockingAssertionExpr():
                return f'{{"Clocked":[{self.events(p.clocking)},{of(p.expr)}]}}'
        raise self.unsupported(f"a property of the kind {p.kind.name}", place)


def outgoing_clock(p: ast.AssertionExpr) -> ast.TimingControl | None:
    """The clock that flows out of an antecedent. None flows out of parentheses or of a named sequence."""
    if p.syntax.kind.name.startswith("Parenthesized"):
        return None
    if isinstance(p, ast.ClockingAssertionExpr):
        return outgoing_clock(p.expr) or p.clocking
    return outgoing_clock(list(p.elements)[-1].sequence) if isinstance(p, ast.SequenceConcatExpr) else None
