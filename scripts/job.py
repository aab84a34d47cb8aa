"""What every rule's script runs within: a log, plain error messages and a provenance record."""

import errno
import gc
import json
import logging
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from strauss_scr.errors import InputError
from strauss_scr.files import atomic
from strauss_scr.workflow import notices, provenance

log = logging.getLogger("job")
# Imports and the compiler make many objects and little garbage, which is not worth hunting often.
gc.set_threshold(100_000)


@contextmanager
def job(snakemake: Any) -> Iterator[dict[str, Any]]:
    """Yield the job's provenance, and save it under results/provenance/ if the job succeeds."""
    started = time.monotonic()
    try:
        _start_log(snakemake)
        record = provenance.describe(snakemake.config, snakemake.input) | {
            "rule": snakemake.rule,
            "wildcards": dict(snakemake.wildcards.items()),
            "params": json.loads(json.dumps(dict(snakemake.params.items()), default=str)),
        }
        yield record
        _save(record, snakemake, time.monotonic() - started)
    except KeyboardInterrupt:
        sys.exit(130)
    except InputError as error:
        log.error("%s", error)
        sys.exit(2)
    except Exception as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
            print(
                "The disk is full. Free some space, then run the same command again.",
                file=sys.stderr,
            )
        else:
            log.exception("The job failed: %s: %s", type(error).__name__, error)
        sys.exit(1)


def _start_log(snakemake: Any) -> None:
    """Everything goes to the rule's log; warnings and errors reach the user as well."""
    path, name = Path(snakemake.log[0]), " ".join([snakemake.rule, *snakemake.wildcards])
    shown = notices.NoticeHandler(path) if os.getenv(notices.FOLLOWED) else logging.StreamHandler()
    shown.setLevel(logging.WARNING)
    logging.raiseExceptions = False  # a full disk is reported once, above
    logging.basicConfig(
        format=f"%(levelname)s in {name}: %(message)s",
        handlers=[shown, logging.FileHandler(path, "w", encoding="utf-8")],
        force=True,
    )
    warnings.showwarning = lambda message, *where, **_: log.warning("%s", message)
    log.setLevel(logging.INFO)


def _peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def _save(record: dict[str, Any], snakemake: Any, seconds: float) -> None:
    used = {
        "seconds": round(seconds, 2),
        "cpu_seconds": round(time.process_time(), 2),
        "mem_mb": round(_peak_megabytes()),
    }
    asked = {name: snakemake.resources.get(name) for name in ("mem_mb", "runtime")}
    outputs = provenance.file_hashes(file for file in snakemake.output if Path(file).is_file())
    log.info("Finished, using %s", used)
    name = Path(snakemake.log[0]).relative_to("results/logs").with_suffix(".json")
    with atomic("results/provenance" / name) as scratch:
        extra = {"outputs": outputs, "asked": asked | {"threads": snakemake.threads}, "used": used}
        scratch.write_text(json.dumps(record | extra, indent=1) + "\n", encoding="utf-8")
