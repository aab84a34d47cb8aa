"""A walk of parameters that change the animals' weights, and leave their exposures alone."""

from strauss_scr.kernels.animals import copy_rows, total_gain
from strauss_scr.kernels.jit import inline
from strauss_scr.kernels.moves.walks import Walk
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import virtual


class WalkWeights(Walk):
    name = "parameters of other terms"
    sites: tuple[Site, ...]

    @inline
    def reweight(self, site: Site) -> None:
        """Bring the proposed rows into line with the coefficients."""
        site.reweight(site.proposed, 0, site.animals.n)

    @inline
    def other_gain(self) -> float:
        """Find any change that is no animal's own."""
        return 0.0

    @virtual
    def log_gain(self, k: int) -> float:
        gain = self.other_gain()
        for site in self.sites:
            copy_rows(site.animals, site.proposed, site.animals.n)
            self.reweight(site)
            gain += total_gain(site.animals, site.proposed)
        return gain

    @virtual
    def finish(self, accepted: bool) -> None:
        self.keep_rows(accepted)

    @inline
    def keep_rows(self, accepted: bool) -> None:
        if accepted:
            for site in self.sites:
                copy_rows(site.proposed, site.animals, site.animals.n)
