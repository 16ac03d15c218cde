"""to_fortran.py DIRECTORY: writes declarations.inc and procedures.inc, which fortran/petscrelax.F90 includes."""
import pathlib
import sys
import textwrap
from typing import Iterable, Iterator

from api import API, BOX_CALLBACK, PETSC_ENUMS, REGISTER, Function, Kind, Parameter

WIDTH = 100  # leaves room for PETSc's macros within Fortran's 132 columns
HANDLE = "integer(c_intptr_t)"


def c_type(p: Parameter) -> str:
    """The interoperable type of one value."""
    return {Kind.OBJECT: HANDLE, Kind.NUMBER: p.type, Kind.BOOL: "integer(RELAX_BOOL)", Kind.ENUM: "integer(c_int)", Kind.STRING: "type(c_ptr)",
            Kind.CALLBACK: "type(c_funptr)", Kind.CONTEXT: "type(c_ptr)"}[p.kind]


def c_declaration(p: Parameter) -> str:
    if p.output:
        return f"{'type(c_ptr)' if p.array else c_type(p)} :: {p.name}"
    if p.kind is Kind.STRING:
        return f"character(kind=c_char) :: {p.name}(*)"
    return f"type(c_ptr), value :: {p.name}" if p.array else f"{c_type(p)}, value :: {p.name}"


def declaration(function: Function, p: Parameter) -> str:
    """As the user sees it. Outputs have no intent, so that PETSC_NULL_INTEGER and its like can stand for them."""
    optional = ", optional" * (sum(q.output for q in function.parameters) > 1 if p.output else p.array and function.takes_null(p))
    if p.kind is Kind.CALLBACK:
        return f"procedure(), pointer{optional} :: {p.name}" if p.output else f"external :: {p.name}"
    if p.kind is Kind.CONTEXT:
        return f"type(c_ptr){optional} :: {p.name}" if p.output else f"type(*), target :: {p.name}(..)"
    name = {Kind.OBJECT: f"type(t{p.type})", Kind.STRING: "character(*)", Kind.ENUM: p.type if p.type in PETSC_ENUMS else "PetscEnum"}.get(p.kind, p.type)
    if p.array:
        return f"{name}, {'pointer' if p.output else 'intent(in), target, contiguous'}{optional} :: {p.name}(:)"
    return f"{name}{'' if p.output else ', intent(in)'}{optional} :: {p.name}"


def to_c(p: Parameter) -> str:
    if p.output or p.array or p.kind is Kind.CONTEXT:
        return f"{p.name}_c"
    return {
        Kind.OBJECT: f"Relax{'Viewer' if p.type == 'PetscViewer' else 'Handle'}({p.name}%v)",
        Kind.BOOL: f"merge(1_RELAX_BOOL, 0_RELAX_BOOL, {p.name})",
        Kind.ENUM: f"transfer({p.name}, 0_c_int)",
        Kind.STRING: f"trim({p.name}) // c_null_char",
        Kind.CALLBACK: f"RelaxUnlessNull(c_funloc({p.name}), c_funloc(Call{p.type}))",
    }.get(p.kind, p.name)


def before(function: Function, p: Parameter) -> Iterator[str]:
    """Checks and converts an input."""
    where = f"'{function.name}', '{p.name}', ierr"
    if p.array:
        yield f"{p.name}_c = c_null_ptr"
        yield f"if ({f'present({p.name})' if function.takes_null(p) else '.true.'}) then"
        null = f"all({p.name}%v == 0)" if p.kind is Kind.OBJECT and function.takes_null(p) else ".false."
        yield f"  if ({p.length} > 0 .and. .not. (ubound({p.name}, 1) < {p.length} .and. {null})) then"
        yield f"    if (RelaxRefuses(ubound({p.name}, 1) < {p.length}, 'is shorter than {p.length}', {where})) return"
        yield f"    {p.name}_c = c_loc({p.name})"
        yield from ["  end if", "end if"]
    elif p.kind is Kind.OBJECT:
        missing = f"{p.name}%v == RELAX_UNCREATED" + f" .or. RelaxHandle({p.name}%v) == 0" * (not function.takes_null(p))
        yield f"if (RelaxRefuses({missing}, 'has not been created', {where})) return"
    elif p.kind is Kind.CONTEXT:
        callbacks = function.of(Kind.CALLBACK)
        slots, procedures = ", ".join(f"Slot{q.type}" for q in callbacks), ", ".join(f"c_funloc({q.name})" for q in callbacks)
        yield f"{p.name}_c = RelaxKeep([{slots}], [{procedures}], c_loc({p.name}))"


def after(function: Function, p: Parameter) -> str:
    """Converts an output. The getter of a callback gives only what Fortran has set."""
    value = f"{p.name}_c"
    if p.array:
        return f"if (c_associated({value})) call c_f_pointer({value}, {p.name}, [{p.length}_c])"
    if p.kind is Kind.CALLBACK:
        return f"if (c_associated({value}, c_funloc(Call{p.type}))) call RelaxProcedure({function.of(Kind.CONTEXT)[0].name}_c, Slot{p.type}, {p.name})"
    return {
        Kind.OBJECT: f"call RelaxReturn({value}, {p.name}%v)",
        Kind.BOOL: f"{p.name} = {value} /= 0",
        Kind.ENUM: f"{p.name} = transfer({value}, {p.name})",
        Kind.STRING: f"call RelaxCopyString({value}, {p.name})",
        Kind.CONTEXT: f"{p.name} = RelaxUserContext({value})",
    }.get(p.kind, f"{p.name} = {value}")


def wrapper(function: Function) -> Iterator[str]:
    names = [p.name for p in function.parameters]
    yield f"subroutine {function.name}({', '.join([*names, 'ierr'])})"
    yield from (f"  {declaration(function, p)}" for p in function.parameters)
    yield "  PetscErrorCode, intent(out) :: ierr"
    for p in function.parameters:
        if p.output or p.array or p.kind is Kind.CONTEXT:
            yield f"  {'type(c_ptr)' if p.array else c_type(p)} :: {p.name}_c"
    yield from ["  interface", f"    integer(c_int) function C{function.name}({', '.join(names)}) bind(C, name='{function.name}')"]
    yield from ["      import", *(f"      {c_declaration(p)}" for p in function.parameters), "    end function", "  end interface"]
    yield from (f"  {line}" for p in function.parameters if not p.output for line in before(function, p))
    yield f"  ierr = C{function.name}({', '.join(map(to_c, function.parameters))})"
    for p in (p for p in function.parameters if p.output):
        wanted = f"present({p.name})" if ", optional" in declaration(function, p) else ".true."
        yield f"  if (ierr == 0 .and. {wanted}) then"
        if p.array or p.kind is Kind.CALLBACK:
            yield f"    nullify ({p.name})"
        yield f"    {after(function, p)}"
        yield "  end if"
    yield "end subroutine"


def trampoline(callback: Function) -> Iterator[str]:
    """What C calls. It passes everything on by reference, where a handle is all that a PETSc object holds."""
    context = callback.of(Kind.CONTEXT)[0]
    yield f"integer(c_int) function Call{callback.name}({', '.join(p.name for p in callback.parameters)}) result(ierr) bind(C, name='')"
    yield from (f"  {c_type(p)} :: {p.name}(*)" if p.array else f"  {c_declaration(p)}" for p in callback.parameters)
    yield from ["  procedure(), pointer :: user_procedure", "  integer(c_int8_t), pointer :: user_context"]
    yield f"  call RelaxProcedure({context.name}, Slot{callback.name}, user_procedure)"
    yield f"  call c_f_pointer(RelaxUserContext({context.name}, known=.true.), user_context)"
    yield "  ierr = 0"
    yield f"  call user_procedure({', '.join('user_context' if p == context else p.name for p in callback.parameters)}, ierr)"
    yield "end function"


def declarations(api: API) -> Iterator[str]:
    yield from (f"integer, parameter :: Slot{name} = {slot}" for slot, name in enumerate(api.callbacks, 1))
    yield f"integer, parameter :: RELAX_SLOTS = {len(api.callbacks)}"
    yield from (f"PetscInt, parameter, public :: {name} = {value}" for name, value in api.integers.items())
    yield from (f"PetscEnum, parameter, public :: {name} = {value}" for values in api.enums.values() for name, value in values.items())
    yield from (f"character(*), parameter, public :: {name} = '{value}'" for values in api.strings.values() for name, value in values.items())
    yield from (f"public :: {name}" for name in [*(function.name for function in api.regular_functions()), REGISTER])


def procedures(api: API) -> Iterator[str]:
    for callback in api.callbacks.values():
        if callback.name != BOX_CALLBACK:
            yield from trampoline(callback)
    for function in api.regular_functions():
        yield from wrapper(function)


def write(path: pathlib.Path, lines: Iterable[str]) -> None:
    """A long line is broken after a comma, which no string here holds."""
    wrapped = (textwrap.wrap(line.replace(" ", "\0").replace(",\0", ", "), WIDTH, break_long_words=False, break_on_hyphens=False) for line in lines)
    path.write_text("".join(" &\n    ".join(parts).replace("\0", " ") + "\n" for parts in wrapped), encoding="utf-8")


def main() -> None:
    api, directory = API(), pathlib.Path(sys.argv[1])
    write(directory / "declarations.inc", declarations(api))
    write(directory / "procedures.inc", procedures(api))


if __name__ == "__main__":
    main()
