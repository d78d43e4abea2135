"""From a request to slang's compilation, and from that to the reply."""

import json
import sys
from typing import TypedDict

import pyslang
from pyslang import ast, parsing, syntax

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
# The members of a module that is there only to hold a `bind`.
WRAPPING = (Kind.BindDirective, Kind.ParameterDeclarationStatement, Kind.PackageImportDeclaration, Kind.EmptyMember)

# Python frees what it no longer names, and slang's objects point into each other.
alive: list[object] = []


class Parameter(TypedDict):
    name: str
    expression: str
    names: list[str]
    string: str


class Request(TypedDict):
    """`Request` in `protocol.rs` describes the fields."""

    files: list[tuple[str, str]]
    roots: list[int]
    libraries: list[int]
    includes: list[str]
    top: str | None
    likely_top: str | None
    parameters: list[Parameter]
    black_boxes: list[str]
    has_library_folders: bool
    system_names: list[str]
    resets: list[int]
    warnings: list[str]
    nesting: int


class Foreign(ast.SystemSubroutine):
    """A system function or task that is not in the standard. It takes anything, and gives a bit."""

    def checkArguments(self, context: ast.ASTContext, *_: object) -> ast.Type:  # noqa: N802
        return context.getCompilation.logicType

    def eval(self, *_: object) -> pyslang.ConstantValue:
        return pyslang.ConstantValue()


class Elaboration:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.sources = pyslang.SourceManager()
        self.buffers = [self.sources.assignText(path, text) for path, text in request["files"]]
        self.places = Places(self.sources, [path for path, _ in request["files"]])
        preprocessor, parser = parsing.PreprocessorOptions(), parsing.ParserOptions()
        preprocessor.additionalIncludePaths = request["includes"]
        parser.maxRecursionDepth = 2 * request["nesting"]
        roots = [self.buffers[root] for root in request["roots"]]
        self.tree = syntax.SyntaxTree.fromBuffers(roots, self.sources, pyslang.Bag([preprocessor, parser]))
        self.diagnostics: list[str] = []
        self.tops: list[str] = []
        self.missing: list[str] = []
        self.foreign: set[str] = set()

    def mentions(self, word: str) -> bool:
        return any(word in text for _, text in self.request["files"])

    def compile(self, tops: set[str], parameters: list[str]) -> ast.Compilation:
        options = ast.CompilationOptions()
        options.flags, options.topModules, options.paramOverrides = LENIENT, tops, parameters
        options.defaultTimeScale = pyslang.TimeScale.fromString("1ns/1ps")
        compilation = ast.Compilation(pyslang.Bag([options]))
        for name in self.request["system_names"]:
            if compilation.getSystemSubroutine(name) is None:
                subroutine = Foreign(name, ast.SubroutineKind.Function)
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
            is_error = diagnostic.isError()
            if is_error or diagnostic.code in wanted:
                at = diagnostic.location
                whole = [range_ for range_ in diagnostic.ranges if range_.start == at]
                span = self.places.span(whole[0] if whole else pyslang.SourceRange(at, at))
                code = str(diagnostic.code).removeprefix("DiagCode(").removesuffix(")")
                self.note(code, engine.formatMessage(diagnostic), span, is_error, is_syntax)
                failed |= is_error
        return failed

    def note(self, code: str, message: str, span: str, is_error: bool = True, is_syntax: bool = False) -> None:
        self.diagnostics.append(f"[{json.dumps([code, message, is_error, is_syntax])[1:-1]},{span}]")

    def choose_tops(self) -> set[str]:
        """Lists the modules that could be the top, and returns those that must be elaborated for their binds."""
        top, has_binds = self.request["top"], self.mentions("bind")
        unused = [] if top and not has_binds else self.compile(set(), []).getRoot().topInstances
        binders = set()
        for definition in (instance.definition for instance in unused):
            if self.places.file(definition.location) in self.request["libraries"]:
                continue
            binds: list[object] = []
            if has_binds:
                definition.syntax.visit(lookup_table={Kind.BindDirective: binds.append})
            if binds:
                binders.add(definition.name)
            if not binds or any(member.kind not in WRAPPING for member in definition.syntax.members):
                self.tops.append(definition.name)
        if top or self.request["likely_top"] in self.tops:
            self.tops = [top or self.request["likely_top"] or ""]
        return binders

    def design(self) -> str:
        if self.report(self.tree.diagnostics, True):
            return "null"
        binders = self.choose_tops()
        if len(self.tops) != 1:
            return "null"
        compilation = self.compile(
            binders | {self.tops[0]}, [self.override(given) for given in self.request["parameters"]]
        )
        top = next((top for top in compilation.getRoot().topInstances if top.name == self.tops[0]), None)
        if self.request["has_library_folders"]:
            note_missing = {ast.SymbolKind.UninstantiatedDef: lambda found: self.missing.append(found.definitionName)}
            compilation.getRoot().visit(lookup_table=note_missing)
        resets = [] if top is None else [self.bind_reset(top, file) for file in self.request["resets"]]
        if self.report(compilation.getSemanticDiagnostics(), False) or top is None:
            return "null"
        self.check_parameters(top)
        has_defaults = self.mentions("clocking") or self.mentions("disable")
        sys.setrecursionlimit(3 * self.request["nesting"])

        def walk(shares: bool) -> str:
            design = Design(self.places, top, shares, has_defaults, self.request["black_boxes"], self.foreign)
            return design.write(filter(None, resets))

        try:
            return walk(True)
        except UnsharedError:
            return walk(False)

    def override(self, given: Parameter) -> str:
        tree = syntax.SyntaxTree.fromText(given["expression"])
        has_errors = any(diagnostic.isError() for diagnostic in tree.diagnostics)
        is_expression = not has_errors and isinstance(tree.root, syntax.ExpressionSyntax)
        if given["names"] or not is_expression:
            for top in self.compile({self.tops[0]}, []).getRoot().topInstances:
                own, found = top.body.find(given["name"]), map(top.body.lookupName, given["names"])
                default = own.initializer if isinstance(own, ast.ParameterSymbol) else None
                is_text = default is not None and (default.isImplicitString or default.type.isString)
                are_constants = all(isinstance(name, ast.ParameterSymbol | ast.EnumValueSymbol) for name in found)
                is_expression = is_expression and are_constants and not is_text
                if not is_expression and not is_text:
                    self.note("ParameterIsString", f"{given['name']}={given['expression']}", "null", False)
        return f"{given['name']}={given['expression'] if is_expression else given['string']}"

    def bind_reset(self, top: ast.InstanceSymbol, file: int) -> ast.Expression | None:
        # The file holds `module m; assign _ = EXPRESSION; endmodule`.
        tree = syntax.SyntaxTree.fromBuffer(self.buffers[file], self.sources)
        alive.append(tree)
        if self.report(tree.diagnostics, False):
            return None
        return Design.bind(top.body, tree.root.members[0].members[0].assignments[0].right)

    def check_parameters(self, top: ast.InstanceSymbol) -> None:
        for name in (parameter["name"] for parameter in self.request["parameters"]):
            parameter = top.body.find(name)
            if not isinstance(parameter, ast.ParameterSymbol):
                self.note("NoSuchParameter", name, "null")
            elif parameter.isLocalParam:
                self.note("LocalParameter", name, self.places.at(parameter))


def answer(request: Request) -> str:
    elaboration = Elaboration(request)
    alive.append(elaboration)
    design = "null"
    try:
        design = elaboration.design()
    except UnsupportedError as error:
        elaboration.note(error.code, error.what, error.span)
    for buffer in elaboration.sources.getAllBuffers():
        if elaboration.sources.getBufferKind(buffer) == pyslang.BufferKind.IncludeFile:
            elaboration.places.file(pyslang.SourceLocation(buffer, 0))
    others = elaboration.places.paths[len(request["files"]) :]
    lists = json.dumps([others, elaboration.missing, elaboration.tops])[1:-1]
    return f"[{lists},{listed(elaboration.diagnostics)},{design}]"
