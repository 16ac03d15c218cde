"""to_python.py DIRECTORY: writes _core.pyx, which converts between Python and C, and _api.py, which has the names, types and docstrings."""
from __future__ import annotations

import keyword
import os
import pathlib
import re
import sys
import textwrap
from typing import Iterator

from api import API, BOX_CALLBACK, OBJECTS, PETSC_ENUMS, PETSC_STRINGS, REGISTER, Function, Kind, Parameter, Unbindable, manual

VERBS = "Set|Get|Add|Remove|Clear|Reset|Compute|View|Register|Initialize|Finalize"
DTYPES = {"PetscInt": "PETSc.IntType", "PetscReal": "PETSc.RealType", "PetscScalar": "PETSc.ScalarType"}
NUMBER_TYPES = {"PetscInt": "int", "PetscReal": "float", "PetscScalar": "complex"}

# The shapes of a callback's arrays, where they are not the integer before them. Python reads a size from the array, and so is not passed it.
SHAPES: dict[str, dict[str, tuple[str, ...]]] = {
    "TSRelaxPointwiseFn": {"u": ("n", "nc"), "eta": ("n",), "gradient": ("n", "nc")},
    "TSRelaxInflowFn": {"inflow": ("cells(c_ts, c_U)",)},
}

BOX_FORM = "function(info, t, u, f)"
BOX_NOTE = ("u[i, j, k, c] starts at the ghosted corner (info.gxs, info.gys, info.gzs), and f[i, j, k, c], which is to be filled, covers the box alone. "
            "Both have one index for each dimension of the grid, and the component last.")


def function_name(name: str) -> str:
    """As in petsc4py, the verb comes first: TSRelaxSetMode is setMode, and TSRLMMSetType is setRLMMType."""
    found = re.fullmatch(rf"TS(?:Relax)?(\w*?)({VERBS})((?:[A-Z]\w*)?)", name)
    if not found:
        raise SystemExit(f"{name}: add its verb to VERBS in {__file__}")
    return found[2].lower() + found[1] + found[3]


def type_name(name: str) -> str:
    return re.sub("^TS(Relax)?", "", name)


def variable(p: Parameter) -> str:
    return p.name + "_" * keyword.iskeyword(p.name)


def short_names(names: list[str], prefix: str = "") -> dict[str, str]:
    """What each constant of a group is called inside its class."""
    prefix = prefix or os.path.commonprefix(names).rpartition("_")[0] + "_"
    return {name: name.removeprefix(prefix) for name in names}


def shape(function: Function, p: Parameter) -> tuple[str, ...]:
    found = SHAPES.get(function.name, {}).get(p.name, (p.length,))
    if not all(found):
        raise Unbindable(function.name, p.declaration)
    return found


def visible(function: Function, output: bool) -> list[Parameter]:
    """The parameters that Python passes, or gets back."""
    sizes = {size for p in function.parameters if p.array for size in shape(function, p)}
    return [p for p in function.parameters if p.output == output and p.kind is not Kind.CONTEXT and p.name not in sizes]


def arguments(function: Function) -> list[str]:
    inputs = visible(function, False)
    return [variable(p) for p in inputs] + ["args", "kargs"] * any(p.kind is Kind.CALLBACK for p in inputs)


def is_filled(p: Parameter) -> bool:
    return p.array and not p.declaration.startswith("const")


def local(name: re.Match[str]) -> str:
    """The end of a C declaration, name or name[], as that of a variable that no Python name can clash with."""
    return "*" * bool(name[2]) + "c_" + name[1]


class Core:
    """The Cython source. python/runtime.pxi has the conversions that it calls."""

    def __init__(self, api: API) -> None:
        self.api = api

    def lines(self) -> Iterator[str]:
        yield from ['include "runtime.pxi"', "", 'cdef extern from "petscrelax.h":']
        yield from (f"    ctypedef int {name}" for name in [*PETSC_ENUMS, *self.api.enums])
        yield from (f"    ctypedef const char *{name}" for name in sorted({*PETSC_STRINGS, *self.api.strings}))
        callbacks = [callback for callback in self.api.callbacks.values() if callback.name != BOX_CALLBACK]
        yield from (f"    ctypedef PetscErrorCode {c.name}({self.signature(c)}) except -1" for c in callbacks)
        yield from (f'    PetscErrorCode c_{f.name} "{f.name}"({self.signature(f)})' for f in self.api.regular_functions())
        for callback in callbacks:
            yield from ["", *self.trampoline(callback)]
        for function in self.api.regular_functions():
            yield from ["", f"def {function.name}({', '.join(arguments(function))}):", *("    " + line for line in self.body(function))]

    @staticmethod
    def signature(function: Function) -> str:
        return ", ".join(re.sub(r"(\w+)(\[\])?$", local, p.declaration) for p in function.parameters)

    def trampoline(self, callback: Function) -> Iterator[str]:
        passed = ", ".join(self.from_c(callback, p, copy=False) for p in visible(callback, False))
        outputs = visible(callback, True)
        yield f"cdef PetscErrorCode call_{callback.name}({self.signature(callback)}) except -1 with gil:"
        yield "    try:"
        yield f"        passed = ({passed},)"
        yield f'        result = (<Callbacks>c_{callback.of(Kind.CONTEXT)[0].name}).call("{callback.name}", passed)'
        if outputs:
            yield f"        {', '.join(f'c_{p.name}[0]' for p in outputs)} = returned(result)"
        elif any(map(is_filled, callback.parameters)):
            yield "        check_filled(result, passed)"
        yield from ["    except BaseException as error:", "        return fail(error)", "    return 0"]

    def body(self, function: Function) -> Iterator[str]:
        inputs, outputs = visible(function, False), [p for p in function.parameters if p.output]
        for p in outputs:
            declaration = re.sub(r"\*(\w+)(\[\])?$", local, p.declaration)
            yield f"cdef {declaration} = {'0' if p.kind in (Kind.NUMBER, Kind.BOOL, Kind.ENUM) and not p.array else 'NULL'}"
        for p in inputs:
            name = variable(p)
            if p.array:
                convert, element = ("handles", f"PETSc.{OBJECTS[p.type]}") if p.kind is Kind.OBJECT else ("numbers", DTYPES[p.type])
                yield f'a_{name} = {convert}({name}, {element}, "{name}", {function.takes_null(p)})'
            elif p.kind is Kind.STRING:
                yield f'b_{name} = encode({name}, "{name}")'
        callbacks = [f'"{p.type}": {variable(p)}' for p in inputs if p.kind is Kind.CALLBACK]
        if callbacks:
            yield f"kept = keep({variable(inputs[0])}, {{{', '.join(callbacks)}}}, args, kargs)"
        yield f"check(c_{function.name}({', '.join(self.to_c(function, p) for p in function.parameters)}))"
        if outputs:
            yield "return " + ", ".join(self.from_c(function, p, copy=True) for p in visible(function, True))

    @staticmethod
    def to_c(function: Function, p: Parameter) -> str:
        name = variable(p)
        arrays = [f"{variable(q)}=a_{variable(q)}" for q in function.parameters if q.length == p.name]
        if p.output:
            return f"&c_{p.name}"
        if arrays:
            return f"common_length(dict({', '.join(arrays)}))"
        if p.array:
            return f"<const {p.type} *>address(a_{name})"
        return {
            Kind.OBJECT: f'<{p.type}>unwrap({name}, PETSc.{OBJECTS.get(p.type)}, "{name}", {function.takes_null(p)})',
            Kind.NUMBER: f"<{p.type}>" + (f"index({name})" if p.type == "PetscInt" else name),
            Kind.BOOL: f"<PetscBool>(1 if {name} else 0)",
            Kind.ENUM: f"<{p.type}>index({name})",
            Kind.STRING: f"<const char *>b_{name}",
            Kind.CALLBACK: f"&call_{p.type} if {name} is not None else <{p.type} *>NULL",
            Kind.CONTEXT: "<void *>kept",
        }[p.kind]

    @staticmethod
    def from_c(function: Function, p: Parameter, copy: bool) -> str:
        name = f"c_{p.name}"
        if p.array:
            sizes = "".join(f"c_{size}, " if size.isidentifier() else f"{size}, " for size in shape(function, p))
            if p.kind is Kind.OBJECT:
                return f"wrap_all(<PetscObject *>{name}, c_{p.length})"
            return f"view({name}, ({sizes}), {DTYPES[p.type]}, {is_filled(p)})" + ".copy()" * copy
        if p.kind is Kind.CALLBACK:
            return f'(<Callbacks>c_{function.of(Kind.CONTEXT)[0].name}).functions["{p.type}"] if <void *>{name} == <void *>&call_{p.type} else None'
        return {Kind.OBJECT: f"wrap(<PetscObject>{name})", Kind.BOOL: f"{name} != 0", Kind.STRING: f"decode({name})"}.get(p.kind, name)


class Interface:
    """The plain Python module, which editors and type checkers can read."""

    def __init__(self, api: API) -> None:
        self.api = api
        self.constants = {name: short_names(list(values)) for name, values in api.enums.items()}
        self.constants.update({name: short_names(list(values), name.removesuffix("Type").upper()) for name, values in api.strings.items()})
        self.names = {name: function_name(name) for name in api.functions}
        self.names.update({name: type_name(name) for name in [*self.constants, *api.callbacks] if name not in PETSC_STRINGS}, NULL="None")
        self.names.update({name: f"{type_name(group)}.{short}" for group, names in self.constants.items() for name, short in names.items()})
        self.names.update(PETSC_DECIDE="PETSc.DECIDE", PETSC_TRUE="True", PETSC_FALSE="False", PETSC_VIEWER_ASCII_CSV="PETSc.Viewer.Format.ASCII_CSV")

    def lines(self) -> Iterator[str]:
        integers = {name.removeprefix("TS_").removeprefix("RELAX_"): value for name, value in self.api.integers.items() if name.startswith("TS_")}
        exported = [*map(type_name, [*self.constants, *self.api.callbacks]), *integers, *map(function_name, self.api.functions)]
        yield from ['"""The functions and constants of petscrelax.h. bindings/to_python.py wrote this file."""', "from __future__ import annotations", ""]
        yield from ["from typing import Any, Callable, Sequence", "", "from numpy.typing import ArrayLike, NDArray", "from petsc4py import PETSc", ""]
        yield from ["from . import _core  # type: ignore[attr-defined]", "from ._choice import Choice", ""]
        yield from [f"__all__ = {exported}", f'__version__ = "{self.api.version}"', *(f"{name} = {value}" for name, value in integers.items())]
        for name in self.api.callbacks.values():
            yield f"{type_name(name.name)} = Callable[..., {'float' if visible(name, True) else 'object'}]"
        for group in self.constants:
            yield from ["", "", *self.group(group)]
        for function in self.api.regular_functions():
            yield from ["", "", *self.function(function)]
        yield from ["", "", f"def {function_name(REGISTER)}(name: str, create: Callable[[PETSc.TS], object]) -> None:"]
        yield from [self.docstring(self.api.functions[REGISTER].manual), f"    _core.{REGISTER}(name, create)"]

    def group(self, name: str) -> Iterator[str]:
        values = self.api.enums.get(name) or self.api.strings[name]
        yield f"class {type_name(name)}{'(Choice)' if name in self.api.enums else ''}:"
        yield self.docstring(manual(name, self.api.headers) or f"The names that petscrelax gives to values of {name}")
        yield from (f"    {short} = {values[long]!r}" for long, short in self.constants[name].items())

    def function(self, function: Function) -> Iterator[str]:
        inputs, outputs = visible(function, False), visible(function, True)
        parameters: list[str] = []
        optional = True
        for p in reversed(inputs):
            optional = optional and function.takes_null(p) and "NULL" in function.describe(p)
            parameters.insert(0, f"{variable(p)}: {self.annotation(function, p)}" + " = None" * optional)
        if "kargs" in arguments(function):
            parameters += ["args: Sequence[Any] | None = None", "kargs: dict[str, Any] | None = None"]
        results = ", ".join(self.annotation(function, p) for p in outputs) or "None"
        yield f"def {function_name(function.name)}({', '.join(parameters)}) -> {f'tuple[{results}]' if len(outputs) > 1 else results}:"
        yield self.docstring(function.manual, function)
        enums = {variable(p): type_name(p.type) for p in inputs + outputs if p.type in self.api.enums}
        passed = ", ".join(f"{enums[name]}({name})" if name in enums else name for name in arguments(function))
        names = [variable(p) for p in outputs]
        yield f"    {', '.join(names) + ' = ' if names else ''}_core.{function.name}({passed})"
        if names:
            yield "    return " + ", ".join(f"{enums[name]}({name})" if name in enums else name for name in names)

    def annotation(self, function: Function, p: Parameter) -> str:
        absent = " | None" * (p.output or function.takes_null(p))
        if p.kind is Kind.OBJECT:
            return f"{'list' if p.output else 'Sequence'}[PETSc.{OBJECTS[p.type]} | None]{absent}" if p.array else f"PETSc.{OBJECTS[p.type]}{absent}"
        if p.array:
            return "NDArray[Any]" if p.output else "ArrayLike" + absent
        if p.type in self.api.enums:
            return type_name(p.type) + " | str" * (not p.output)
        return {Kind.BOOL: "bool", Kind.ENUM: "int", Kind.STRING: "str" + absent, Kind.CALLBACK: type_name(p.type) + absent}.get(p.kind) or NUMBER_TYPES[p.type]

    def calling_sequence(self, name: str, callback: Function) -> str:
        if callback.name == BOX_CALLBACK:
            return f"{BOX_FORM}: {BOX_NOTE}"
        passed, outputs = visible(callback, False), visible(callback, True)
        shapes = {p: ", ".join(size.partition("(")[0] for size in shape(callback, p)) for p in passed if p.array}
        arrays = [f"{p.name} has the shape ({sizes})" + ", and is to be filled" * is_filled(p) for p, sizes in shapes.items()]
        form = f"{name}({', '.join(p.name for p in passed)})" + " -> float" * bool(outputs)
        return form + (f": {'; '.join(arrays)}. These are views of the library's memory, and last for the call alone." if arrays else "")

    def docstring(self, text: str, function: Function | None = None) -> str:
        """The manual block in Python's names, without the parameters that Python does not have."""
        if function:
            shown = visible(function, False) + visible(function, True)
            for hidden in (p for p in function.parameters if p not in shown):
                text = re.sub(rf"^[+.-] +{hidden.name} +- .*\n?", "", text, flags=re.M)
            forms = [self.calling_sequence(variable(p), self.api.callbacks[p.type]) for p in visible(function, False) if p.kind is Kind.CALLBACK]
            if forms:
                forms.append("Each also gets *args and **kargs, and lives as long as the TS.")
                text += "\n\n  Callbacks:\n" + "\n".join(textwrap.fill(form, 120, initial_indent="    ", subsequent_indent="      ") for form in forms)
            text = re.sub(r" *(Any|Either) (output|result) may be `?NULL`?\.?", "", text)
        text = re.sub(r"^ *Level: .*\n*", "", text, flags=re.M).replace(".seealso:", "  See also:").replace("Output Parameter", "Return Value")
        text = re.sub(r"^[+.-] ", "    ", text, flags=re.M)
        text = re.sub(r"\w+", lambda word: self.names.get(word[0], word[0]), text)
        return '    """' + text.replace("\\", "\\\\").replace("\n  ", "\n    ").strip() + '\n    """'


def main() -> None:
    api, directory = API(), pathlib.Path(sys.argv[1])
    (directory / "_core.pyx").write_text("\n".join(Core(api).lines()) + "\n", encoding="utf-8")
    (directory / "_api.py").write_text("\n".join(Interface(api).lines()) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
