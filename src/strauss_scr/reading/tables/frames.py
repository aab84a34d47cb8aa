"""A pandas DataFrame as a sheet, whose lines count its rows from 1."""

import pandas as pd

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.tables.rows import Sheet
from strauss_scr.reading.tables.workbooks import cell_text, tidy_rows


def frame_sheet(frame: pd.DataFrame, source: str) -> Sheet:
    if frame.size > limits.WORKBOOK_CELLS:
        raise InputError(
            f"{source}: passes the limit of {limits.WORKBOOK_CELLS:,} values for a DataFrame. "
            "Save it as CSV."
        )
    # pandas numbers the columns of a table that has no header.
    headed = list(frame.columns) != list(range(frame.shape[1]))
    header = list(frame.columns)
    if any(frame.index.names) or frame.index.dtype.kind != "i":
        header = [*frame.index.names, *header]
        frame = frame.reset_index(allow_duplicates=True)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    texts = (list(map(cell_text, row)) for row in [header if headed else [], *rows])
    return Sheet(source, [row._replace(line=row.line - 1) for row in tidy_rows(texts, source)])
