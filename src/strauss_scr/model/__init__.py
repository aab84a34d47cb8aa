"""What is assumed: detectors, detection and priors. A `Specification` gathers them."""

from strauss_scr.released import forwarding

__getattr__ = forwarding(__name__)
