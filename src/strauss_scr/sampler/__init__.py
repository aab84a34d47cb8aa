"""The Python side of sampling: laying a survey out for the kernels, and driving the chains."""
