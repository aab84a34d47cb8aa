"""A job's warnings and errors, kept beside its log so that `reproduce` can show them."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

FOLLOWED = "STRAUSS_SCR_SHOWS_NOTICES"  # set in the environment while `reproduce` shows them


class Notice(NamedTuple):
    level: int
    text: str


class NoticeHandler(logging.FileHandler):
    def __init__(self, log: Path) -> None:
        _beside(log).unlink(missing_ok=True)
        super().__init__(_beside(log), delay=True)

    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(Notice(record.levelno, super().format(record)))


def read(log: Path) -> list[Notice]:
    with suppress(OSError, ValueError):  # there may be none, or a full disk may have cut one short
        return [Notice(*json.loads(line)) for line in _beside(log).read_bytes().splitlines()]
    return []


def _beside(log: Path) -> Path:
    return log.with_suffix(".notices")
