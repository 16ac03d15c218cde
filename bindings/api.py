"""The public C API, read from the headers and from the manual blocks in the sources. The Python and Fortran interfaces are made from it.

A function needs no entry anywhere if its parameters follow PETSc's habits: outputs are pointers, an array follows its length, and callbacks share one
`void *` context. Any other is refused by name.
"""
import enum
import pathlib
import re
from typing import Iterator, NamedTuple

ROOT = pathlib.Path(__file__).resolve().parent.parent

# PETSc's own types that the API uses; an object's with the name of its class in petsc4py.
OBJECTS = {"TS": "TS", "Vec": "Vec", "Mat": "Mat", "IS": "IS", "DM": "DM", "PetscViewer": "Viewer"}
PETSC_ENUMS = ("PetscViewerFormat",)
PETSC_STRINGS = ("TSType",)
NUMBERS = ("PetscInt", "PetscReal", "PetscScalar")

# These two have glue of their own. The first takes the arrays of DMDAVecGetArray(), and the second has no context.
BOX_CALLBACK = "TSRMPRKRHSFunctionLocalFn"
REGISTER = "TSRelaxEntropyRegister"


class Kind(enum.Enum):
    OBJECT = enum.auto()
    NUMBER = enum.auto()
    BOOL = enum.auto()
    ENUM = enum.auto()
    STRING = enum.auto()
    CALLBACK = enum.auto()
    CONTEXT = enum.auto()


class Parameter(NamedTuple):
    name: str
    type: str  # without const, * and []
    kind: Kind
    output: bool
    array: bool
    length: str  # of an array: the integer parameter before it, if there is one
    declaration: str


class Function(NamedTuple):
    """A public function, or the type of a callback."""
    name: str
    parameters: list[Parameter]
    manual: str

    def of(self, kind: Kind) -> list[Parameter]:
        return [p for p in self.parameters if p.kind is kind]

    def describe(self, parameter: Parameter) -> str:
        found = re.search(rf"^[+.-] +{parameter.name} +- (.*(?:\n {{3,}}\S.*)*)", self.manual, re.M)
        return " ".join(found[1].split()) if found else ""

    def takes_null(self, parameter: Parameter) -> bool:
        """NULL removes what a setter gave. Any other input may be NULL only if the manual says so."""
        if parameter.kind not in (Kind.OBJECT, Kind.CALLBACK) and not parameter.array or parameter == self.parameters[0]:
            return False
        return "NULL" in self.describe(parameter) or ("Set" in self.name and not parameter.array)


class Unbindable(Exception):
    def __init__(self, function: str, declaration: str) -> None:
        super().__init__(f"{function}: bindings/ has no rule for the parameter '{declaration}'")


class API:
    def __init__(self) -> None:
        self.headers = "\n".join(path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("include/*.h")))
        code = re.sub(r"/\*.*?\*/", "", self.headers, flags=re.S)
        self.integers = {name: int(value) for name, value in re.findall(r"^#define ((?:TS|PETSCRELAX)_\w+) +(\d+)$", code, re.M)}
        self.version = ".".join(str(self.integers[f"PETSCRELAX_VERSION_{part}"]) for part in ("MAJOR", "MINOR", "SUBMINOR"))
        self.enums = {name: dict(enumerators(body)) for body, name in re.findall(r"typedef enum \{(.*?)\} (\w+);", code, re.S)}
        self.strings = dict(string_types(code))
        signatures = dict(re.findall(r"typedef PetscErrorCode (\w+)\((.*?)\);", code, re.S))
        self.kinds = {
            **dict.fromkeys(OBJECTS, Kind.OBJECT), **dict.fromkeys(NUMBERS, Kind.NUMBER), **dict.fromkeys([*PETSC_ENUMS, *self.enums], Kind.ENUM),
            **dict.fromkeys(["char", *PETSC_STRINGS, *self.strings], Kind.STRING), **dict.fromkeys(signatures, Kind.CALLBACK),
            "PetscBool": Kind.BOOL, "void": Kind.CONTEXT,
        }
        self.callbacks = {name: self.function(name, text, self.headers) for name, text in signatures.items()}
        sources = "\n".join(path.read_text(encoding="utf-8") for path in sorted(ROOT.glob("src/interface/*.c")))
        definitions = dict(re.findall(r"^PetscErrorCode (TS\w+)\(([^{;]*)\)\n\{", sources, re.M))
        self.functions = {name: self.function(name, definitions[name], sources)
                          for name in re.findall(r"^PETSCRELAX_EXTERN PetscErrorCode +(\w+)\(", code, re.M) if name in definitions}

    def function(self, name: str, signature: str, text: str) -> Function:
        parameters: list[Parameter] = []
        if signature != "void" and name not in (BOX_CALLBACK, REGISTER):
            for declaration in signature.split(","):
                parameters.append(self.parameter(name, " ".join(declaration.replace("PETSC_UNUSED", "").split()), parameters))
        return Function(name, parameters, manual(name, text))

    def parameter(self, function: str, declaration: str, before: list[Parameter]) -> Parameter:
        found = re.fullmatch(r"(?:const )?(\w+) (\**)(\w+)(\[\])?", declaration)
        if not found or found[1] not in self.kinds:
            raise Unbindable(function, declaration)
        ctype, name, kind = found[1], found[3], self.kinds[found[1]]
        pointers, array = len(found[2]), bool(found[4])
        if ctype == "char":
            pointers, array = pointers + array - 1, False
        elif kind in (Kind.CALLBACK, Kind.CONTEXT):
            pointers -= 1
        if pointers not in (0, 1) or (array and kind not in (Kind.NUMBER, Kind.OBJECT)):
            raise Unbindable(function, declaration)
        lengths = [p.name for p in before if p.type == "PetscInt" and not p.array and p.output == bool(pointers)]
        return Parameter(name, ctype, kind, bool(pointers), array, lengths[-1] if array and lengths else "", declaration)

    def regular_functions(self) -> Iterator[Function]:
        for function in self.functions.values():
            for p in function.parameters:
                shared = p.kind is Kind.CALLBACK and (len(function.of(Kind.CONTEXT)) != 1 or [q.type for q in function.parameters].count(p.type) > 1)
                if shared or (p.array and not (p.length and p.declaration.startswith("const"))):
                    raise Unbindable(function.name, p.declaration)
            if function.name != REGISTER:
                yield function


def manual(name: str, text: str) -> str:
    found = re.search(rf"^/\*([@EJS])C?\n +{name} +- (.*?)\n\1\*/", text, re.S | re.M)
    return found[2] if found else ""


def enumerators(body: str) -> Iterator[tuple[str, int]]:
    value = -1
    for name, given in re.findall(r"(\w+)(?: *= *(-?\d+))?", body):
        value = int(given) if given else value + 1
        yield name, value


def string_types(code: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each `typedef const char *` with the names that follow it. Those that follow none are values of TSType."""
    for typedef, names in re.findall(r'(?:typedef const char \*(\w+);\n)?((?:#define TS\w+ +"\w+" *\n)+)', code):
        yield typedef or "TSType", dict(re.findall(r'(\w+) +"(\w+)"', names))
