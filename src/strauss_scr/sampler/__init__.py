"""The Python side of sampling: it lays a survey out for the kernels, and runs the chains."""
