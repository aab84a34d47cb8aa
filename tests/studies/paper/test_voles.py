import numpy as np
import pytest

from strauss_scr.errors import InputError
from strauss_scr.studies.paper.design import BUFFER, vole_design
from strauss_scr.studies.paper.download import FILE_NAME, local_voles
from strauss_scr.studies.paper.voles import read_voles
from strauss_scr.survey.trap_grid import trap_grid

# Invented, in the file's layout: periods of 2 and 3 occasions. A male, and two females of
# which the second dies on the second occasion of period 2.
INVENTED = """structure(list(J = structure(c(2L, 2L, 2L, 3L, 3L, 2L), .Dim = c(3L, 2L)),
X = structure(c(0L, 7L, 0L, 14L), .Dim = c(2L, 2L)), H = structure(c(2, 3, 1, 1, 1, 2,
1, 1, 1,  1, 1, 1, 1, 1, 3, 1, 2, 1), .Dim = c(3L,
3L, 2L)), gr = structure(c(2L, 1L, 1L), .Names = c("m", "f1",
"f2"))), .Names = c("J", "X", "H", "gr"))"""


@pytest.fixture
def invented(tmp_path):
    (tmp_path / "invented.rdat").write_text(INVENTED)
    return tmp_path / "invented.rdat"


@pytest.fixture
def real(data_file):
    return data_file(f"voles/{FILE_NAME}")


def test_arrays_are_read_by_column_and_padding_is_dropped(invented):
    survey = read_voles(invented)
    assert survey.traps.tolist() == [[0, 0], [7, 14]]
    assert (survey.occasions, survey.animal_names) == ((2, 3), ("f1", "f2"))
    assert survey.captures.tolist() == [[0, 0, 1], [0, 4, 0], [1, 1, 0], [1, 3, 1]]
    assert survey.removed.tolist() == [-1, -1]
    assert read_voles(invented, deaths=True).removed.tolist() == [-1, 3]


def test_occasions_can_be_dealt_or_pooled(invented):
    dealt = read_voles(invented, grouping="dealt")
    assert dealt.occasions == (3, 2)
    assert dealt.captures.tolist() == [[0, 0, 1], [0, 2, 0], [1, 3, 0], [1, 4, 1]]
    assert read_voles(invented, grouping="pooled").occasions == (5,)
    with pytest.raises(InputError, match="time order"):
        read_voles(invented, grouping="dealt", deaths=True)


def test_another_file_is_refused(tmp_path):
    (tmp_path / "page.html").write_text("<html>")
    with pytest.raises(InputError, match=r"page\.html: no array"):
        read_voles(tmp_path / "page.html")


def test_the_grid_and_domain_have_the_papers_size():
    design = vole_design()
    assert design.n_traps == 192
    assert design.rectangle(BUFFER).area == 110 * 159
    assert len(trap_grid(columns=3, rows=2, spacing=1, corner=(0, 0))) == 6
    with pytest.raises(InputError, match="corner"):
        trap_grid(columns=3, rows=2, spacing=1, corner=(3, 1))


def test_the_real_file_gives_the_published_survey(real):
    assert local_voles([real.parent]) == real
    survey = read_voles(real)
    assert (survey.n_animals, survey.n_captures, survey.occasions) == (118, 738, (3, 5, 4, 5))
    animal, occasion, _ = survey.captures.T
    seen = [len(set(animal[survey.period_of[occasion] == period])) for period in range(4)]
    assert seen == [66, 75, 80, 68]
    assert sorted(map(tuple, survey.traps)) == sorted(map(tuple, vole_design().traps))


def test_both_real_deaths_fall_on_a_capture(real):
    survey = read_voles(real, deaths=True)
    dead = np.flatnonzero(survey.removed >= 0)
    assert len(dead) == 2
    for animal in dead:
        assert survey.captures[survey.captures[:, 0] == animal, 1].max() == survey.removed[animal]
