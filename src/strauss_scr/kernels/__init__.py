"""The compiled loops. They allocate nothing and check nothing: their callers do both.

Coordinates here are 32-bit and measured from the domain's south-west corner.
"""
