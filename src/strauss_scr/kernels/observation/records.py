"""Every record of a survey in which some records' owners are not known."""

from strauss_scr.kernels.structs import Floats, Integers, Integers2, Struct

NONE = -1
# What a record is to its owner. The first three have no name. The next two have a ghost's: a name
# that was given by mistake, or that of the owner's right flank.
UNIDENTIFIED, UNREAD, UNMARKED, SPLIT, RIGHT_FLANK, NAMED = range(6)
ALL, OWN_NAME = range(2)  # the two views of an animal's records. The trap model takes the second


class Records(Struct):
    """Those with a name come first, name by name. A name's number is that of its row."""

    first: Integers  # (names + 1,)
    name: Integers  # by record, or NONE
    occasion: Integers
    slot: Integers
    cell: Integers  # one number for both of those, in order of time
    x: Floats
    y: Floats
    effort: Floats
    side_share: Floats  # of an animal's records, that show a side that this name is known by
    condition: Integers  # by occasion: that of an animal with no response to capture
    marking: Integers  # by occasion: 1 if it is one of tagging, on which every animal is named
    last: Integers  # by history: the last occasion on which it was there
    populations: Integers2  # by name: 1 for each that it could be in
