"""The studies that run the commands on simulated worlds."""

import pytest

from strauss_scr.studies.false_alarms.replicates import run_world
from strauss_scr.studies.false_alarms.summary import false_alarm_table


@pytest.mark.slow
@pytest.mark.parametrize(("world", "withheld"), [("single-catch-half-full", 1), ("patchy", 0)])
def test_false_alarms_fits_each_survey_from_its_files_in_two_ways(world, withheld):
    table = false_alarm_table(run_world(world, [1], ess=30, seed=1)).numbers.set_index("fit")
    assert table.withheld.to_dict() == {"default": withheld, "fitting": 0}
    assert abs(table.n_bias["fitting"]) < 0.25
