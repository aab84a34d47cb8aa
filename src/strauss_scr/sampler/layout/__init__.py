"""Surveys rearranged into the arrays that the kernels read. All chains of a fit share them."""
