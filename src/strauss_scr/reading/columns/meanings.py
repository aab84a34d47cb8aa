"""What a column's heading says that it parts: times, places, species or other kinds of animal."""

import re
from typing import Literal

from strauss_scr.reading.tables.headings import key

Meaning = Literal["time", "place", "species", "animal"]
_STEMS: dict[Meaning, str] = {
    "time": "year|yr|season|survey|trip|month|bout|campaign|round|phase|x?sess(ion)?|period",
    "place": "site|plot|grid|area|region|block|array|reserve|park|locality|population|domain",
    "species": "species|spp?|taxon|taxa|scientific|common|vernacular",
    "animal": "sex|gender|age|ageclass|lifestage|stage|morph|weight|mass",
}
_PATTERNS = {
    meaning: re.compile(rf"(study|survey|trapping|sampling)?({stems})(id|no|number|name|code)?")
    for meaning, stems in _STEMS.items()
}


def meaning_of(heading: str) -> Meaning | None:
    word = key(heading)
    return next((meaning for meaning, form in _PATTERNS.items() if form.fullmatch(word)), None)
