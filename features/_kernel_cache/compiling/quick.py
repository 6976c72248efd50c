"""Compiling a kernel to an object file, with private parts of Numba.

Numba optimises each helper and generates its machine code, and does both again in every function above it. It also
compiles a helper anew for each constant argument. Here a helper is only translated, and LLVM sees the kernel once.
"""

import inspect
from functools import cache
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding
from numba import types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.extending import intrinsic

from features._kernel_cache.compiling.entry import entry_module, result_format
from features._kernel_cache.compiling.extensions import REORDERED_SUMS, Binder, teach
from features._kernel_cache.declarations import KernelSource
from features._kernel_cache.machine_code import MachineCode

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_FUNCTIONS_OF_A_SEARCH = 40


def compile_kernel(kernel: KernelSource, arguments: tuple[Any, ...], name: str) -> tuple[MachineCode, bool]:
    """Return the code, and whether it may be cached. It may not if it holds the address of a large global array."""
    with global_compiler_lock:
        binder = _binder(kernel.reorders)
        teach(binder, {**_OPTIONS, "forceinline": True})
        signature = tuple(map(numba.typeof, arguments))
        body = _translate(binder.copy(kernel.function), signature, inline=False, reorders=kernel.reorders)
        result = result_format(body.signature.return_type)
        library = _Unoptimised(body.library.codegen, name)
        library.add_ir_module(entry_module(body, name))
        library.add_linking_library(body.library)
        module = library.with_callees("internal", name)
        # Numba puts each such address in a global variable. Look now, since optimising turns it into a plain number.
        is_portable = not any(symbol.name.startswith("numba.dynamic.globals") for symbol in module.global_variables)
        library.optimise(module)
        externals = [symbol.name for symbol in (*module.functions, *module.global_variables) if symbol.is_declaration]
        object_file = library.codegen._tm.emit_object(module)
    externals = [symbol for symbol in externals if not symbol.startswith("llvm.")]
    return MachineCode(name, result, externals, object_file), is_portable


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """A library that collects LLVM code. Unlike Numba's, it neither optimises nor generates machine code by itself."""

    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout
        self._final_module.link_in(module)

    def finalize(self) -> None:
        self._finalized = True

    def with_callees(self, linkage: str, exception: str = "") -> Any:
        """One module with this code and all that it calls. Every symbol but `exception` gets the given linkage.

        Kernels compiled by different processes can use one name for different functions, and `internal` hides those.
        """
        libraries = [self]
        for library in libraries:
            if isinstance(library, _Unoptimised):
                libraries += [callee for callee in dict.fromkeys(library._linking_libraries) if callee not in libraries]
        module = self._final_module.clone()
        # LLVM links a function of Numba's libraries only if it has already seen a call to it, so those come last.
        for library in sorted(libraries[1:], key=lambda callee: not isinstance(callee, _Unoptimised)):
            is_ours = isinstance(library, _Unoptimised)
            module.link_in(library._final_module if is_ours else library._get_module_for_linking(), preserve=True)
        for symbol in (*module.functions, *module.global_variables):
            if not symbol.is_declaration and symbol.name != exception and symbol.linkage.name != "internal":
                symbol.linkage = linkage
        return module

    def _get_module_for_linking(self) -> Any:
        return self.with_callees("linkonce_odr")

    def optimise(self, module: Any) -> None:
        self.codegen._check_llvm_bugs()
        tuning = binding.create_pipeline_tuning_options()
        # A search branches too much to gain from unrolled loops, and LLVM takes long over them.
        is_search = sum(not function.is_declaration for function in module.functions) > _FUNCTIONS_OF_A_SEARCH
        tuning.speed_level, tuning.loop_unrolling = (2, False) if is_search else (3, True)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        passes = binding.create_pass_builder(self.codegen._tm, tuning)
        passes.getModulePassManager().run(module, passes)
        module.verify()


def _translate(function: FunctionType, signature: tuple[Any, ...], *, inline: bool, reorders: bool) -> Any:
    flags = compiler.Flags()
    options = {"nopython": True, "forceinline": inline, "fastmath": reorders and REORDERED_SUMS}
    cpu_target.options.parse_as_flags(flags, {**_OPTIONS, **options, "no_cpython_wrapper": True})
    flags.no_compile = True
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _Unoptimised(target.codegen(), function.__name__)
    return compiler.compile_extra(typing, target, function, signature, None, flags, {}, library)


@cache
def _binder(reorders: bool) -> Binder:
    return Binder(lambda source, function: _helper(function, source.inline, reorders or source.reorders))


def _helper(function: FunctionType, inline: bool, reorders: bool) -> Any:
    """Wrap a helper as a Numba intrinsic that translates it once for each signature, and emits a call to it."""
    parameters = inspect.signature(function)

    @cache
    def translated(signature: tuple[Any, ...]) -> Any:
        return _translate(function, signature, inline=inline, reorders=reorders)

    def typer(typing_context: Any, *arguments: Any, **named: Any) -> Any:
        given = parameters.bind(*arguments, **named).arguments
        kinds = (
            given[name] if name in given else numba.typeof(parameter.default)
            for name, parameter in parameters.parameters.items()
        )
        # Numba does all arithmetic on 32-bit integers in 64 bits, so one version serves both.
        body = translated(tuple(types.int64 if kind == types.int32 else kind for kind in kinds))

        def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([body.library])
            return context.call_internal(builder, body.fndesc, signature, values)

        return body.signature, call

    first = inspect.Parameter("typing_context", inspect.Parameter.POSITIONAL_ONLY)
    typer.__signature__ = parameters.replace(parameters=[first, *parameters.parameters.values()])  # type: ignore[attr-defined]
    typer.__name__ = function.__name__
    return intrinsic(typer)
