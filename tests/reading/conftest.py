import warnings

import numpy as np
import pytest
import shapely

from strauss_scr import InputError, read_survey

TRAPS = "trap,x,y\nA,0,0\nB,30,0\nC,0,30\n"


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(save):
    """Read a survey from the contents of its two files."""

    def from_contents(captures, traps=TRAPS, **options):
        return read_survey(save("captures.txt", captures), save("traps.txt", traps), **options)

    return from_contents


@pytest.fixture
def refusal(read):
    """The message with which a survey is refused."""

    def message(*contents, **options):
        with pytest.raises(InputError) as caught:
            read(*contents, **options)
        return str(caught.value)

    return message


@pytest.fixture
def save_map(tmp_path):
    """Write shapes and their attributes to a GIS file, and return its path."""
    pyogrio = pytest.importorskip("pyogrio")

    def write(name, shapes, crs=None, layer=None, **attributes):
        with warnings.catch_warnings(action="ignore"):  # of a map without a projection
            pyogrio.raw.write(
                tmp_path / name,
                shapely.to_wkb(shapes),
                [np.array(values) for values in attributes.values()],
                list(attributes),
                geometry_type=shapes[0].geom_type,
                crs=crs,
                layer=layer,
            )
        return tmp_path / name

    return write
