"""A class's name can be searched for, since no other class has it."""

import re
from collections import Counter
from pathlib import Path

import strauss_scr


def test_no_two_classes_share_a_name():
    sources = (path.read_text("utf-8") for path in Path(strauss_scr.__file__).parent.rglob("*.py"))
    names = Counter(name for text in sources for name in re.findall(r"^class (\w+)", text, re.M))
    assert len(names) > 100
    assert [name for name, count in names.items() if count > 1] == []
