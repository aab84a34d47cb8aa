"""The normalising constants c_n(a, b) of the Strauss process: section 3 of the paper."""
