"""The survey in a `capthist` to which secr's addTelemetry() has added an occasion and a trap."""

from dataclasses import replace

import numpy as np

from strauss_scr.reading.tables.r_frames import texts
from strauss_scr.reading.tables.r_objects import RValue


def without_telemetry(history: RValue) -> RValue:
    traps, shape = history["traps"], history["dim"].items()
    *kinds, last = texts(traps["detector"]) or [""]
    usable = len(shape) == 3 and np.size(history.data) == np.prod(shape)
    if last != "telemetry" or not kinds or not usable:
        return history
    days, count = len(kinds), shape[2] - 1
    own = {"detector": RValue(kinds), "usage": _cut(traps["usage"], count, days)}
    own |= {"covariates": _rows(traps["covariates"], count)}
    own |= {"markocc": RValue(traps["markocc"].items()[:days] or None)}
    traps = _rows(replace(traps, attributes=traps.attributes | own), count)
    history = _cut(history, shape[0], days, count)
    return replace(history, attributes=history.attributes | {"traps": traps})


def _cut(array: RValue, *sizes: int) -> RValue:
    if not isinstance(array.data, np.ndarray) or array.data.size != np.prod(array["dim"].items()):
        return array
    kept = array.data.reshape(array["dim"].items(), order="F")[*map(slice, sizes)]
    shape = {"dim": RValue(np.array(kept.shape))}
    return RValue(kept.ravel(order="F"), array.attributes | shape)


def _rows(frame: RValue, count: int) -> RValue:
    if not frame.is_list:
        return frame
    columns = [replace(column, data=column.data[:count]) for column in frame.items()]
    names = RValue(frame["row.names"].items()[:count])
    return replace(frame, data=columns, attributes=frame.attributes | {"row.names": names})
