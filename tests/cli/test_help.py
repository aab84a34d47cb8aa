import argparse
import re
import shlex

from strauss_scr.cli import _fit_help, fit
from strauss_scr.fitting.options import FitOptions


def test_each_option_of_fit_is_listed_under_its_task():
    parser = argparse.ArgumentParser()
    fit.add_arguments(parser)
    sections = dict(
        re.findall(r"^(\w[\w ]+):\n((?: .*\n|\n)+)", parser.format_help(), re.MULTILINE)
    )
    listed = {name: re.findall(r"^  (--[\w-]+)", sections[name], re.M) for name in _fit_help.TASKS}
    assert sum(map(len, listed.values())) == len(FitOptions.model_fields) + 3
    assert "--encoding" in listed["reading the files"]
    assert "--detection" in listed["the model"]
    assert "--buffer" in listed["the area and its habitat"]
    examples = re.findall(r"strauss-scr fit (.*)", sections["examples"].replace("\\\n", ""))
    assert len(examples) == 3
    for example in examples:
        assert parser.parse_known_args(shlex.split(example))[0].out
