"""Places, types and constants, as pieces of JSON."""

import json
from collections.abc import Iterable

import pyslang
from pyslang import ast, syntax

NOWHERE = "[4294967295,0,0]"
# Past this many bits a value's digits are not written; lowering refuses far narrower ones.
WIDEST_CONSTANT = 1 << 26


def listed(items: Iterable[str]) -> str:
    return f"[{','.join(items)}]"


def flag(value: object) -> str:
    return "true" if value else "false"


def strength(symbol: ast.Symbol) -> str:
    """That of a 0 and that of a 1. pyslang cannot give `driveStrength`, so it is read from the syntax."""
    written = None if symbol.syntax is None else getattr(symbol.syntax.parent, "strength", None)
    if written is None or written.kind == syntax.SyntaxKind.ChargeStrength:
        return "null"
    is_pull = written.kind == syntax.SyntaxKind.PullStrength
    words = [token.valueText for token in ([written.strength] if is_pull else [written.strength0, written.strength1])]
    return json.dumps([next((word[:-1] for word in words if word[-1] == digit), "pull") for digit in "01"])


class UnsupportedError(Exception):
    def __init__(self, what: str, span: str, code: str = "Unsupported") -> None:
        self.what, self.span, self.code = what, span, code


class Places:
    def __init__(self, sources: pyslang.SourceManager, paths: list[str]) -> None:
        self.sources = sources
        # Those of the request, and then any that slang found by itself.
        self.paths = paths
        self.files: dict[int, int] = {}

    def file(self, location: pyslang.SourceLocation) -> int | None:
        buffer = self.in_file(location, False).buffer
        if buffer.id not in self.files:
            path = str(self.sources.getFullPath(buffer))
            if not path.startswith("/"):
                return None
            if path not in self.paths:
                self.paths.append(path)
            self.files[buffer.id] = self.paths.index(path)
        return self.files[buffer.id]

    def in_file(self, location: pyslang.SourceLocation, is_end: bool) -> pyslang.SourceLocation:
        """A macro's argument stands where it is written, and its body at its use."""
        while self.sources.isMacroLoc(location):
            if self.sources.isMacroArgLoc(location):
                location = self.sources.getOriginalLoc(location)
            else:
                use = self.sources.getExpansionRange(location)
                location = use.end if is_end else use.start
        return location

    def span(self, range_: pyslang.SourceRange) -> str:
        start, end = range_.start, range_.end
        buffer = start.buffer.id
        file = self.files.get(buffer)
        if file is None or end.buffer.id != buffer:
            if not start or start == pyslang.SourceLocation.NoLocation:
                return NOWHERE
            start, end = self.in_file(start, False), self.in_file(end, True)
            file = self.file(start)
            if file is None:
                return NOWHERE
            if end.buffer.id != start.buffer.id:
                end = start
        return f"[{file},{start.offset},{end.offset}]"

    def at(self, symbol: ast.Symbol) -> str:
        start = symbol.location
        end = pyslang.SourceLocation(start.buffer, start.offset + len(symbol.name))
        return self.span(pyslang.SourceRange(start, end))


class Types:
    def __init__(self, top: ast.InstanceSymbol) -> None:
        self.top, self.bit = top, top.body.compilation.logicType
        self.rows: list[str] = []
        self.widths: list[int] = []
        # Those that are not rows of bits.
        self.others: set[int] = set()
        self.by_symbol: dict[ast.Type, int] = {}
        self.by_row: dict[str, int] = {}

    def id(self, type_: ast.Type) -> int:
        known = self.by_symbol.get(type_)
        if known is None:
            known = self.by_symbol[type_] = self.add(type_.canonicalType)
        return known

    def add(self, type_: ast.Type) -> int:
        shape, width = self.shape(type_)
        is_other = not shape
        if is_other:
            shape = f'{{"Other":{json.dumps(str(type_))}}}'
        flags = f"{flag(type_.isSigned)},{flag(type_.isFourState)},{flag(type_.isIntegral)}"
        defaults = json.dumps([self.default(field) for field in fields_of(type_)] if type_.isUnpackedStruct else [])
        known = self.row(width, f"{flags},{shape},{defaults}")
        if is_other:
            self.others.add(known)
        return known

    def vector(self, width: int, signed: bool) -> int:
        return self.row(width, f'{flag(signed)},true,true,{{"Array":[[{width - 1},0],{self.id(self.bit)}]}},[]')

    def row(self, width: int, rest: str) -> int:
        row = f"[{width},{rest}]"
        if row not in self.by_row:
            self.by_row[row] = len(self.rows)
            self.rows.append(row)
            self.widths.append(width)
        return self.by_row[row]

    def default(self, field: ast.FieldSymbol) -> str | None:
        return None if field.initializer is None else digits(field.initializer.eval(ast.EvalContext(self.top.body)))

    def shape(self, type_: ast.Type) -> tuple[str, int]:
        """The shape, which is empty for a type that is no row of bits, and the width."""
        if isinstance(type_, ast.ScalarType):
            return '"Bit"', 1
        if isinstance(type_, ast.PredefinedIntegerType):
            bit = self.id(self.bit)
            return f'{{"Array":[[{type_.bitWidth - 1},0],{bit}]}}', type_.bitWidth
        if isinstance(type_, ast.EnumType):
            members = listed(f'[{json.dumps(member.name)},"{digits(member.value)}"]' for member in type_)
            return f'{{"Enum":[{self.id(type_.baseType)},{members}]}}', type_.bitWidth
        if isinstance(type_, ast.PackedArrayType | ast.FixedSizeUnpackedArrayType):
            element, range_ = self.id(type_.elementType), type_.range
            if element not in self.others:
                return f'{{"Array":[[{range_.left},{range_.right}],{element}]}}', range_.width * self.widths[element]
        is_union = isinstance(type_, ast.PackedUnionType | ast.UnpackedUnionType)
        if (is_union and not type_.isTaggedUnion) or type_.isStruct:
            fields = [(field.name, self.id(field.type)) for field in fields_of(type_)]
            widths = [self.widths[field] for _, field in fields]
            if not any(field in self.others for _, field in fields):
                kind, width = ("Union", max(widths)) if is_union else ("Struct", sum(widths))
                return f'{{"{kind}":{json.dumps(fields)}}}', width
        return "", 1


def fields_of(type_: ast.Type) -> list[ast.FieldSymbol]:
    return [field for field in type_ if isinstance(field, ast.FieldSymbol)]


def digits(constant: pyslang.ConstantValue) -> str | None:
    """The bits of a constant, highest first, if it is made of bits."""
    value = constant.value
    if isinstance(value, pyslang.SVInt):
        return number_digits(value)
    if isinstance(value, list) and constant.bitstreamWidth() <= WIDEST_CONSTANT:
        parts = [digits(element) for element in value]
        return None if None in parts else "".join(filter(None, parts))
    return None


def number_digits(value: pyslang.SVInt) -> str:
    width = value.bitWidth
    if value.hasUnknown:
        return "".join(str(value[bit]) for bit in reversed(range(width)))
    if width > 64:
        return value.slice(width - 1, 0).toString(pyslang.LiteralBase.Binary, False).rjust(width, "0")
    return format(int(value) & ((1 << width) - 1), f"0{width}b")
