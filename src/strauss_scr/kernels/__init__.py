"""The compiled sampler: a point `process`, an `observation` model, and the `moves` that join them.

Kernels allocate nothing and do not check their indices. Coordinates here are 32-bit, and are
measured from the domain's south-west corner.
"""
