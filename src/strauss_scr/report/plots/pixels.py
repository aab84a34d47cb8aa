"""A PDF picture as a PNG. PDFium makes it in half the time that a second drawing would take."""

import io
import threading
import zlib

import pypdfium2

DOTS_PER_INCH = 170
_one_at_a_time = threading.Lock()  # PDFium crashes if two threads call it


def png_of(pdf: bytes) -> bytes:
    buffer = io.BytesIO()
    with _one_at_a_time, pypdfium2.PdfDocument(pdf) as document:
        bitmap = document[0].render(DOTS_PER_INCH / 72, rev_byteorder=True)
        # Runs of one colour are most of a picture, and the quickest thing to look for.
        bitmap.to_pil().save(buffer, "png", compress_type=zlib.Z_RLE, dpi=(DOTS_PER_INCH,) * 2)
        bitmap.close()
    return buffer.getvalue()
