"""From a request to slang's compilation, and from that to the reply."""

import json
import sys
from typing import TypedDict, cast

import pyslang
from pyslang import ast, parsing, syntax

import binds
import misreads
from expressions import RETYPED
from structure import Design, UnsharedError
from tables import Places, UnsupportedError, listed

Flags = ast.CompilationFlags
Kind = syntax.SyntaxKind
# What other tools accept beyond the standard. Whether a missing module matters is decided later.
LENIENT = (
    Flags.AllowHierarchicalConst
    | Flags.RelaxEnumConversions
    | Flags.AllowUseBeforeDeclare
    | Flags.RelaxStringConversions
    | Flags.AllowRecursiveImplicitCall
    | Flags.AllowBareValParamAssignment
    | Flags.AllowSelfDeterminedStreamConcat
    | Flags.AllowMergingAnsiPorts
    | Flags.AllowArrayConcatAssignPattern
    | Flags.AllowTopLevelIfacePorts
    | Flags.AllowUnnamedGenerate
    | Flags.IgnoreUnknownModules
)
# The standard wants the type of a bound instance's parameter to be visible at the `bind` too. Other tools do not.
TOLERATED = {pyslang.Diags.BindTypeParamNotFound, pyslang.Diags.BindTypeParamMismatch}
# Files may be included this deep at first, and this much deeper at each further try.
INCLUDE_DEPTH, INCLUDE_STEP = 6, 3

# Python frees what it no longer names, and slang's objects point into each other.
alive: list[object] = []


class Parameter(TypedDict):
    name: str
    expression: str
    names: list[str]
    string: str
    number: str | None


class Request(TypedDict):
    """`Request` in `protocol.rs` describes the fields."""

    files: list[tuple[str, str]]
    roots: list[int]
    libraries: list[int]
    includes: list[str]
    top: str | None
    likely_top: str | None
    parameters: list[Parameter]
    asked: str | None
    black_boxes: list[str]
    has_library_folders: bool
    system_names: list[str]
    resets: list[int]
    warnings: list[str]
    nesting: int
    instances: int


class Foreign(ast.SystemSubroutine):
    """A system function or task that is not in the standard. It takes anything, and gives a bit."""

    def checkArguments(self, context: ast.ASTContext, *_: object) -> ast.Type:  # noqa: N802
        return context.getCompilation.logicType

    def eval(self, *_: object) -> pyslang.ConstantValue:
        return pyslang.ConstantValue()


class Retyped(Foreign):
    """A standard function that has the type of its one argument."""

    def checkArguments(self, context: ast.ASTContext, *rest: object) -> ast.Type:  # noqa: N802
        arguments, place = cast("list[ast.Expression]", rest[0]), cast("pyslang.SourceRange", rest[1])
        is_whole = self.checkArgCount(context, False, arguments, place, 1, 1)
        return arguments[0].type if is_whole else context.getCompilation.errorType


class Elaboration:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.sources = pyslang.SourceManager()
        self.buffers = [self.sources.assignText(path, text) for path, text in request["files"]]
        self.places = Places(self.sources, [path for path, _ in request["files"]])
        self.tree = self.parse()
        self.diagnostics: list[str] = []
        self.tops: list[str] = []
        self.missing: list[str] = []
        self.foreign: set[str] = set()
        # The modules outside the top that are elaborated for their binds.
        self.binders: set[str] = set()

    def parse(self) -> syntax.SyntaxTree:
        """Lets includes go deeper only while no file keeps including itself, which can double at each level."""
        preprocessor, parser = parsing.PreprocessorOptions(), parsing.ParserOptions()
        preprocessor.additionalIncludePaths = self.request["includes"]
        preprocessor.maxIncludeDepth = INCLUDE_DEPTH
        parser.maxRecursionDepth = 2 * self.request["nesting"]
        roots = [self.buffers[root] for root in self.request["roots"]]
        while True:
            tree = syntax.SyntaxTree.fromBuffers(roots, self.sources, pyslang.Bag([preprocessor, parser]))
            alive.append(tree)
            too_deep = [one.location for one in tree.diagnostics if one.code == pyslang.Diags.ExceededMaxIncludeDepth]
            if not too_deep or any(map(self.is_in_circle, too_deep)):
                return tree
            preprocessor.maxIncludeDepth += INCLUDE_STEP

    def is_in_circle(self, location: pyslang.SourceLocation) -> bool:
        files = []
        while location:
            location = self.places.in_file(location, False)
            files.append(self.places.file(location))
            location = self.sources.getIncludedFrom(location.buffer)
        return max(map(files.count, files)) > 2

    def mentions(self, word: str) -> bool:
        return any(word in text for _, text in self.request["files"])

    def compile(self, tops: set[str], parameters: list[str]) -> ast.Compilation:
        options = ast.CompilationOptions()
        options.flags, options.topModules, options.paramOverrides = LENIENT, tops, parameters
        options.defaultTimeScale = pyslang.TimeScale.fromString("1ns/1ps")
        compilation = ast.Compilation(pyslang.Bag([options]))
        for name in self.request["system_names"]:
            if compilation.getSystemSubroutine(name) is None:
                subroutine = (Retyped if name in RETYPED else Foreign)(name, ast.SubroutineKind.Function)
                compilation.addSystemSubroutine(subroutine)
                alive.append(subroutine)
                self.foreign.add(name)
        compilation.addSyntaxTree(self.tree)
        alive.extend([options, compilation])
        return compilation

    def report(self, diagnostics: pyslang.Diagnostics, is_syntax: bool) -> bool:
        """Passes on the errors and the warnings that were asked for, and tells whether there is an error."""
        engine, failed = pyslang.DiagnosticEngine(self.sources), False
        wanted = {getattr(pyslang.Diags, name) for name in self.request["warnings"]}
        for diagnostic in diagnostics:
            is_error = diagnostic.isError() and diagnostic.code not in TOLERATED
            if (is_error or diagnostic.code in wanted) and not is_idle(diagnostic):
                at = diagnostic.location
                whole = [range_ for range_ in diagnostic.ranges if range_.start == at]
                span = self.places.span(whole[0] if whole else pyslang.SourceRange(at, at))
                code = str(diagnostic.code).removeprefix("DiagCode(").removesuffix(")")
                self.note(code, engine.formatMessage(diagnostic), span, is_error, is_syntax)
                failed |= is_error
        return failed

    def note(self, code: str, message: str, span: str, is_error: bool = True, is_syntax: bool = False) -> None:
        self.diagnostics.append(f"[{json.dumps([code, message, is_error, is_syntax])[1:-1]},{span}]")

    def choose_tops(self) -> None:
        """Lists the modules that could be the top, and those that must be elaborated for their binds."""
        top, has_binds = self.request["top"], self.mentions("bind")
        unused = [] if top and not has_binds else self.compile(set(), []).getRoot().topInstances
        for definition in (instance.definition for instance in unused):
            if self.places.file(definition.location) in self.request["libraries"]:
                continue
            is_binder = has_binds and binds.within(definition.syntax, Kind.BindDirective)
            if is_binder:
                self.binders.add(definition.name)
            if not is_binder or any(member.kind not in binds.WRAPPING for member in definition.syntax.members):
                self.tops.append(definition.name)
        if top or self.request["likely_top"] in self.tops:
            self.tops = [top or self.request["likely_top"] or ""]

    def design(self) -> str:
        if self.report(self.tree.diagnostics, True):
            return "null"
        self.choose_tops()
        if len(self.tops) != 1:
            return "null"
        parameters = [self.override(given) for given in self.request["parameters"]]
        while True:
            binders, notes = len(self.binders), len(self.diagnostics)
            tree = self.elaborate(parameters)
            if len(self.binders) == binders:
                return tree
            del self.diagnostics[notes:]

    def elaborate(self, parameters: list[str]) -> str:
        compilation = self.compile(self.binders | {self.tops[0]}, parameters)
        top = next((top for top in compilation.getRoot().topInstances if top.name == self.tops[0]), None)
        resets = [] if top is None else [self.bind_reset(top, file) for file in self.request["resets"]]
        diagnostics = compilation.getSemanticDiagnostics()
        has_errors = self.report(diagnostics, False)
        has_defaults = self.mentions("clocking") or self.mentions("disable")
        sys.setrecursionlimit(3 * self.request["nesting"])

        def declared(shares: bool) -> Design:
            design = Design(self.places, top, shares, has_defaults, self.request["black_boxes"], self.foreign)
            if design.declare() > self.request["instances"]:
                raise UnsupportedError("", self.places.at(design.top.definition), "TooManyInstances")
            return design

        design = None if has_errors or top is None else declared(True)
        if self.request["has_library_folders"]:
            note_missing = {ast.SymbolKind.UninstantiatedDef: lambda found: self.missing.append(found.definitionName)}
            compilation.getRoot().visit(lookup_table=note_missing)
        if design is None:
            return "null"
        self.check_parameters(design.top)
        if self.request["asked"] is not None:
            self.tell_parameters(design.top, self.request["asked"])
        if any(misreads.DECLARATION.search(text) for _, text in self.request["files"]):
            for what, e in misreads.misread_in_constants(compilation.getRoot()):
                raise UnsupportedError(f"in a constant, {what}", self.places.span(e.sourceRange))
        try:
            if self.has_upward_names(diagnostics):
                raise UnsharedError
            tree = design.write(filter(None, resets))
        except UnsharedError:
            design = declared(False)
            tree = design.write(filter(None, resets))
        for code, message, span in design.notes:
            self.note(code, message, span, False)
        self.check_binds(design)
        return tree

    def has_upward_names(self, diagnostics: pyslang.Diagnostics) -> bool:
        """slang takes some instances for alike although such a name makes them differ."""
        if any(diagnostic.code == pyslang.Diags.UpwardHierarchicalName for diagnostic in diagnostics):
            return True
        # It says nothing of one that starts at a top. For that, the top is named beyond its declaration.
        tops, texts = {self.tops[0], *self.binders}, (text for _, text in self.request["files"])
        if sum(text.count(top) for text in texts for top in tops) == len(tops):
            return False
        starts = (name.left for name in binds.within(self.tree.root, Kind.ScopedName))
        return any(start.kind == Kind.IdentifierName and start.identifier.valueText in tops for start in starts)

    def check_binds(self, design: Design) -> None:
        """Tells of each `bind` that has made no instance, unless elaborating its module may yet mend that."""
        used = {module.name for module in design.modules}
        for bind in binds.within(self.tree.root, Kind.BindDirective) if self.mentions("bind") else []:
            if (
                binds.identity(bind) in design.binds
                or self.places.file(bind.bind.location) in self.request["libraries"]
            ):
                continue
            name, span, holder = binds.first_name(bind), self.places.span(bind.target.sourceRange), binds.holder(bind)
            home = None if holder is None else holder.header.name.valueText
            is_known = name == "$root" or design.compilation.tryGetDefinition(name, design.top.body).definition
            is_nearby = binds.starts_nearby(bind)
            if home is not None and home not in used | self.binders and name in used:
                self.binders.add(home)
            elif is_known or is_nearby or name in used:
                self.note("IdleBind", str(bind.target).strip(), span, False)
            elif home not in used and design.top.body.find(name) is not None:
                self.note("BindInTop", design.top.name, span)
            else:
                self.note("BindWithoutTarget", name, span)

    def tell_parameters(self, top: ast.InstanceSymbol, path: str) -> None:
        """Spells a bit as 1'b0 or 1'b1, and any other number in decimal."""
        instance = top.body.lookupName(path) if path else top
        if not isinstance(instance, ast.InstanceSymbol):
            self.note("NoSuchInstance", path, "null", False)
            return
        for own in instance.body:
            if isinstance(own, ast.ParameterSymbol):
                value = str(own.value)
                if own.type.isIntegral and not own.value.hasUnknown():
                    value = own.value.value.toString(pyslang.LiteralBase.Decimal, False)
                    value = f"1'b{value}" if own.type.bitWidth == 1 else value
                self.note("LocalValue" if own.isLocalParam else "Value", f"{own.name}={value}", "null", False)

    def override(self, given: Parameter) -> str:
        name, written = given["name"], given["expression"]
        tree = syntax.SyntaxTree.fromText(written)
        is_expression = isinstance(tree.root, syntax.ExpressionSyntax) and not any(
            d.isError() for d in tree.diagnostics
        )
        if is_expression and not given["names"]:
            return f"{name}={written}"
        for top in self.compile({self.tops[0]}, []).getRoot().topInstances:
            own, found = top.body.find(name), map(top.body.lookupName, given["names"])
            if not isinstance(own, ast.ParameterSymbol) or is_text(own):
                return f"{name}={given['string']}"
            if is_expression and all(isinstance(one, ast.ParameterSymbol | ast.EnumValueSymbol) for one in found):
                return f"{name}={written}"
            if given["number"] is None:
                raise UnsupportedError(f"{name}={written}", self.places.at(own), "ParameterIsString")
        # A parameter without a default keeps the top from being looked at, so `check_parameters` decides.
        return f"{name}={given['number'] or (written if is_expression and '::' in written else given['string'])}"

    def bind_reset(self, top: ast.InstanceSymbol, file: int) -> ast.Expression | None:
        # The file holds `module m; assign _ = EXPRESSION; endmodule`.
        tree = syntax.SyntaxTree.fromBuffer(self.buffers[file], self.sources)
        alive.append(tree)
        if self.report(tree.diagnostics, False):
            return None
        return Design.bind(top.body, tree.root.members[0].members[0].assignments[0].right)

    def check_parameters(self, top: ast.InstanceSymbol) -> None:
        for given in self.request["parameters"]:
            name, parameter = given["name"], top.body.find(given["name"])
            if not isinstance(parameter, ast.ParameterSymbol):
                self.note("NoSuchParameter", name, "null")
            elif parameter.isLocalParam:
                self.note("LocalParameter", name, self.places.at(parameter))
            elif f"{name}={given['string']}" in top.body.compilation.options.paramOverrides:
                if parameter.syntax.initializer is None and not is_untyped_or_string(parameter):
                    self.note("ParameterIsString", f"{name}={given['expression']}", self.places.at(parameter))
            elif (number := given["number"] or given["expression"]).isdigit() or number.startswith("128'sh"):
                wanted = int(number) if number.isdigit() else int(number.removeprefix("128'sh"), 16)
                if parameter.type.isIntegral and 0 < wanted >> parameter.type.bitWidth and wanted >> 127 == 0:
                    self.note("ParameterIsCut", f"{name}={wanted}", self.places.at(parameter), False)


def is_text(parameter: ast.ParameterSymbol) -> bool:
    return parameter.type.isString or (parameter.initializer is not None and parameter.initializer.isImplicitString)


def is_untyped_or_string(parameter: ast.ParameterSymbol) -> bool:
    return parameter.type.isString or not str(parameter.syntax.parent.type).strip()


def is_idle(diagnostic: pyslang.Diagnostic) -> bool:
    """Whether it is about code that is not part of the design."""
    symbol = diagnostic.symbol
    return symbol is not None and getattr(symbol if symbol.isScope else symbol.parentScope, "isUninstantiated", False)


def answer(request: Request) -> str:
    elaboration = Elaboration(request)
    alive.append(elaboration)
    design = "null"
    try:
        design = elaboration.design()
    except UnsupportedError as error:
        elaboration.note(error.code, error.what, error.span)
    except MemoryError:
        return '[[],[],[],[["OutOfMemory","",true,false,null]],null]'
    for buffer in elaboration.sources.getAllBuffers():
        if elaboration.sources.getBufferKind(buffer) == pyslang.BufferKind.IncludeFile:
            elaboration.places.file(pyslang.SourceLocation(buffer, 0))
    others = elaboration.places.paths[len(request["files"]) :]
    lists = json.dumps([others, elaboration.missing, elaboration.tops])[1:-1]
    return f"[{lists},{listed(elaboration.diagnostics)},{design}]"
