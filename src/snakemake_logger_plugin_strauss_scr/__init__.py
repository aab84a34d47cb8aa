"""Lets `strauss-scr reproduce` follow a run. Snakemake finds its plugins by their names."""

from collections.abc import Callable
from logging import LogRecord
from typing import ClassVar

from snakemake_interface_logger_plugins.base import LogHandlerBase


class LogHandler(LogHandlerBase):
    """Takes the place of Snakemake's output on the terminal. Its log file is written as usual."""

    listeners: ClassVar[list[Callable[[LogRecord], None]]] = []
    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False

    def emit(self, record: LogRecord) -> None:
        for listener in self.listeners:
            listener(record)
