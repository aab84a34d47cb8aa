"""Compiling a kernel, with the functions that it calls, to object code."""

import dis
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.imputils import lower_constant
from numba.core.registry import cpu_target

from strauss_scr.kernels.jit import Kernel, Operation

# Without Numba's runtime (_nrt), arrays are passed without reference counting.
OPTIONS: dict[str, Any] = {"_nrt": False, "nopython": True, "error_model": "numpy"}
OPTIONS |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_OPERATIONS: dict[str, Any] = {}


def operation(define: Callable[..., Any]) -> None:
    """Define the `Operation` of the same name by its signature and the LLVM code that it emits."""
    _OPERATIONS[define.__name__] = extending.intrinsic(define)


def type_of(function: Kernel | Operation) -> Any:
    if isinstance(function, Kernel):
        return KernelType(function)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(_OPERATIONS[function.function.__name__])


def object_code(function: Callable[..., Any], signature: Any, symbol: str) -> bytes:
    """Compile a function to an object file that needs only libm."""
    target = cpu_target.target_context
    with global_compiler_lock:
        inner = _compiled(Kernel(function, inline=True), signature.args, signature.return_type)
        module = target.create_module(symbol)
        callee = target.declare_function(module, inner.fndesc)
        entry = ir.Function(module, callee.function_type, symbol)
        builder = ir.IRBuilder(entry.append_basic_block())
        builder.ret(builder.call(callee, entry.args))
        library = _Unloaded(target.codegen(), symbol)
        library.add_ir_module(module)
        library.add_linking_library(inner.library)
        library.finalize()
        return target.codegen()._tm.emit_object(library._final_module)


class KernelType(types.Callable, types.Opaque):
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        super().__init__(kernel.function.__qualname__)

    @property
    def key(self) -> Kernel:
        return self.kernel

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        signature = _compiled(self.kernel, tuple(map(types.unliteral, args))).signature
        return signature.replace(pysig=inspect.signature(self.kernel.function))

    def get_impl_key(self, signature: Any) -> Any:
        receiver = (signature.recvr,) if signature.recvr else ()
        return _compiled(self.kernel, (*receiver, *signature.args)).fndesc

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [], True


extending.register_model(KernelType)(extending.models.OpaqueModel)


@lower_constant(KernelType)
def _no_value(context: Any, builder: Any, kind: KernelType, kernel: Kernel) -> Any:
    return context.get_dummy_value()


class _Unloaded(JITCodeLibrary):
    """Code that Numba does not emit or load."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def _optimize_final_module(self) -> None:
        # Unrolling loops would add a quarter to the compiler's time, and gain nothing.
        tuning = binding.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling, tuning.loop_vectorization = False, True
        passes = binding.create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


class _LinkedOnly(_Unloaded):
    """Code that is only ever part of another function, and is optimised there."""

    def _optimize_final_module(self) -> None: ...


@cache
def _compiled(kernel: Kernel, arguments: tuple[Any, ...], result: Any = None) -> Any:
    typing, target = cpu_target.typing_context, cpu_target.target_context
    flags: Any = compiler.Flags()
    cpu_target.options.parse_as_flags(flags, OPTIONS | {"forceinline": kernel.inline})
    function, flags.no_compile = kernel.function, True
    # Rewriting slows the compiler, and only an error's message needs it.
    flags.no_rewrites = all(x.opname != "RAISE_VARARGS" for x in dis.get_instructions(function))
    library = _LinkedOnly(target.codegen(), function.__qualname__)
    done = compiler.compile_extra(typing, target, function, arguments, result, flags, {}, library)
    target.insert_user_function(done.fndesc, done.fndesc, [library])
    return done
