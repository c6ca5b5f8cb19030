"""How hot loops are compiled, and when the compiled code goes out of date."""

import hashlib
import logging
import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from regind.resources import PACKAGE

log = logging.getLogger(__name__)

# Only this version is changed in any way. With another, kernels have the stock compiler and cache.
_IS_KNOWN_NUMBA = numba.__version__.startswith("0.68.")
_USUAL_OPTIONS = {"nogil": True, "cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_OUR_IMPORT = re.compile(rb"^from (regind\.[\w.]+) import", re.MULTILINE)

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that works in the arrays it is given, and allocates none.

    That frees it from counting references, which would cost more than the work itself when
    a tuple of arrays passes between small functions.
    """
    return compile_with(_nrt=False)(function)


def inlined(function: Function) -> Function:
    """A kernel that only other kernels call, and that is small enough to copy into them."""
    options: dict[str, Any] = {"forceinline": True, "no_cpython_wrapper": True, "cache": False}
    if _IS_KNOWN_NUMBA:
        options["pipeline_class"] = _HelperCompiler
    helper: Any = compile_with(_nrt=False, **options)(function)
    if _IS_KNOWN_NUMBA and hasattr(helper, "get_call_template"):  # Compiling may be off.
        helper.get_call_template = partial(_for_any_value, helper.get_call_template)
    return cast(Function, helper)


class _HelperCompiler(Compiler):  # type: ignore[misc]
    """numba would optimise a helper and make machine code of it, though only its copies run."""

    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.flags.no_compile = True
        self.state.library = _HelperLibrary(context.codegen(), function.__qualname__)
        # A caller finds a helper by its entry point, which may be any built-in function of its own.
        result = super().compile_extra(function)._replace(entry_point=[].clear)
        context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        """That is left to the kernel that takes the copy."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


def with_fixed_types(compiled: Function) -> Function:
    """A kernel whose arguments have the same types and layouts in every call.

    numba looks at them only the first time. For tuples of many arrays that is most of a short call.
    """
    entry: Callable[..., Any] | None = None if hasattr(compiled, "compile") else compiled

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or cast(Any, compiled).compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def _for_any_value(template: Callable[..., Any], types: Any, named: Any) -> Any:
    """numba would compile a helper anew for each constant that it is given."""
    return template(tuple(map(numba.types.unliteral, types)), named)


def compile_with(**options: Any) -> Callable[[Function], Function]:
    """A decorator for kernels with other needs, such as allocation or `fastmath`."""

    def decorate(function: Function) -> Function:
        try:
            compiled = numba.njit(**_USUAL_OPTIONS | options)(function)
        except RuntimeError:  # No folder can hold the cache: compile in every process.
            compiled = numba.njit(**_USUAL_OPTIONS | options | {"cache": False})(function)
        if _IS_KNOWN_NUMBA and hasattr(getattr(compiled, "_cache", None), "_cache_file"):
            _improve_cache(compiled._cache, function.__module__)
        return cast(Function, compiled)

    return decorate


def _improve_cache(stored: Any, module: str) -> None:
    """Make it notice changes to the files that a kernel copies from, and take damage for a miss."""
    index = stored._cache_file
    index._source_stamp = index._source_stamp, _sources_digest(module)
    index._load_index = partial(_or_else, dict, index._load_index)
    stored.load_overload = partial(_or_else, lambda: None, partial(_load_quickly, stored))
    stored.save_overload = partial(_or_else, lambda: None, stored.save_overload)


def _load_quickly(stored: Any, signature: Any, context: Any) -> Any:
    """numba would first import all of its compiler, which takes a third of a short command's time.

    Cached code needs only the runtime. Compiling loads the rest for itself.
    """
    from numba.core.runtime import rtsys

    rtsys.initialize(context)
    return stored._load_overload(signature, context)


def _or_else(default: Callable[[], Any], function: Callable[..., Any], *arguments: Any) -> Any:
    """A stale or damaged pickle can raise any error at all, as when it names a moved module."""
    try:
        return function(*arguments)
    except Exception as error:
        log.debug("The cache of compiled code is passed over: %r", error)
        return default()


@cache
def _sources_digest(module: str) -> str:
    """Of all that a module's kernels can hold: other kernels, and the constants of any of them."""
    sources: dict[str, bytes] = {}
    pending = [module]
    while pending:
        if (name := pending.pop()) not in sources:
            sources[name], imported = _source_of(name)
            pending += imported
    return hashlib.sha256(b"".join(source for _, source in sorted(sources.items()))).hexdigest()


@cache
def _source_of(module: str) -> tuple[bytes, list[str]]:
    """A module's text and, if it has kernels, the modules of ours that it imports from."""
    path = PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = [name.decode() for name in _OUR_IMPORT.findall(source)]
    return source, imported if __name__ in imported else []


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    given = False

    def on_start(self, _: object) -> None:
        if not self.given:
            self.given = True
            log.info("Compiling the inner loops; later runs reuse them.")

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
