"""Moving a caught animal of unknown class, such as one that was not sexed, between populations."""

from strauss_scr.kernels.animals import GHOST, copy_row, copy_rows
from strauss_scr.kernels.moves.move import Move
from strauss_scr.kernels.random import integer
from strauss_scr.kernels.site import Site
from strauss_scr.kernels.structs import Integers, virtual


class SwitchPopulations(Move):
    """Offer each such animal a place in another population, with the same centre."""

    name = "population of an animal"
    site: Site
    rows: Integers
    first_choice: Integers  # (rows + 1,): where the populations that each could be in start
    choices: Integers

    @virtual
    def apply(self) -> None:
        animals, proposed, process = self.site.animals, self.site.proposed, self.site.process
        copy_rows(animals, proposed, animals.caught)
        for k, row in enumerate(self.rows):
            last = self.first_choice[k + 1] - 1
            choice = self.choices[integer(self.stream, self.first_choice[k], last)]
            taken = choice == animals.population[row]
            proposed.population[row] = self.choices[last] if taken else choice
        self.site.evaluate(proposed, 0, animals.caught)
        for row in self.rows:
            if animals.population[row] == GHOST:
                continue
            old, new = process.population_of(animals, row), process.population_of(proposed, row)
            if new.points == new.limit:
                continue
            process.remove(row)
            log_ratio = proposed.log_weight[row] - animals.log_weight[row]
            log_ratio += new.log_prior_odds(False) + process.log_conditional(proposed, row, False)
            log_ratio -= old.log_prior_odds(False) + process.log_conditional(animals, row, False)
            if self.accepts(log_ratio):
                copy_row(proposed, row, animals, row)
            process.add(row)
