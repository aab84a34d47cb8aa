"""All that Numba must be taught to compile the kernels. It is imported only to compile."""

from strauss_scr.kernels.compiler import generator, structs, vectors
from strauss_scr.kernels.compiler.functions import object_code, type_of

__all__ = ["generator", "object_code", "structs", "type_of", "vectors"]
