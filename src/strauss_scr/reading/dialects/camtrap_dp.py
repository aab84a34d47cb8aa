"""Camtrap DP: a folder with datapackage.json, a table of deployments and one of observations."""

import json
from collections import Counter
from pathlib import Path

import numpy as np

from strauss_scr.errors import InputError
from strauss_scr.reading import limits
from strauss_scr.reading.coordinates import DEGREE, read_places
from strauss_scr.reading.dates.columns import moments
from strauss_scr.reading.dialects.files import Files, Tables
from strauss_scr.reading.dialects.species import named_apart
from strauss_scr.reading.messages import Messages, counted, listing
from strauss_scr.reading.selecting.unnamed import of_other_species
from strauss_scr.reading.tables import cells
from strauss_scr.reading.tables.decoding import decode_lines, read_bytes
from strauss_scr.reading.tables.headings import TableType
from strauss_scr.reading.tables.table import Table
from strauss_scr.survey.spacing import trap_spacing

_DESCRIPTOR = "datapackage.json"
_SAME_PLACE = 100.0  # metres; more than the error of a hand-held GPS
_BLURRED = 0.1  # of the spacing
_ONE_PASSAGE = 60  # seconds
# The second heading of a pair is that of versions before 1.0.
OBSERVATIONS = TableType.headed(
    "captures",
    {"deployment": "deploymentID", "animal": "individualID", "date": "eventStart timestamp"},
    limits.CAPTURES,
)
DEPLOYMENTS = TableType.headed(
    "traps",
    {
        "deployment": "deploymentID",
        "longitude": "longitude",
        "latitude": "latitude",
        "setup": "deploymentStart start",
        "retrieval": "deploymentEnd end",
    },
    limits.TRAPS,
)


def read(files: Files) -> Tables | None:
    path, messages, precision = files.captures, files.messages, 0.0
    if path.is_dir() or path.name == _DESCRIPTOR:
        if files.traps:
            raise InputError(f"{path}: a Camtrap DP has its own traps, so give no trap file.")
        paths, precision = _resources(path / _DESCRIPTOR if path.is_dir() else path, messages)
    elif files.is_headed("observationID", "deploymentID") and len(files.traps) < 2:
        alone = len(files.source(path).sheets) == 1
        paths = [path, *(files.traps or [path.with_name("deployments.csv") if alone else path])]
    else:
        return None
    deployments = _at_locations(files.table(paths[1], DEPLOYMENTS), messages)
    _note_blur(deployments, precision, messages)
    observations = named_apart(files.table(paths[0], OBSERVATIONS), "scientificName", messages)
    observations = _detections(observations, messages)
    trap_of = dict(zip(deployments.column("deployment"), deployments.column("trap"), strict=True))
    for row, name in zip(observations.rows, observations.column("deployment"), strict=True):
        if name not in trap_of:
            cause = f"deployment {name!r} is not in {deployments.source}."
            messages.problem(observations.source, row.line, cause)
    messages.stop_if_any()
    traps = [trap_of.get(name, name) for name in observations.column("deployment")]
    passages = _passages(observations.with_column("trap", traps), messages)
    return Tables(passages, {"": deployments}, None, "proximity")


def _resources(descriptor: Path, messages: Messages) -> tuple[list[Path], float]:
    """Find the observations, the deployments, and the degrees to which places were rounded.

    Only files within the package's folder are opened.
    """
    folder = descriptor.parent
    if not descriptor.is_file():
        raise InputError(f"{folder}: has no {_DESCRIPTOR}, so it is not a Camtrap DP folder.")
    text = "\n".join(decode_lines(read_bytes(descriptor), str(descriptor), None, messages))
    try:
        package = json.loads(text)
        listed = {part["name"]: part.get("path") for part in package["resources"]}
        precision = float(package.get("coordinatePrecision") or 0)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{descriptor}: is not JSON that lists resources ({error!r}).") from None
    paths = []
    for name in ("observations", "deployments"):
        path = listed.pop(name, None)
        plain = isinstance(path, str) and path.isprintable() and ":" not in path
        if not plain or Path(path).is_absolute() or ".." in Path(path).parts:
            raise InputError(
                f"{descriptor}: the resource {name!r} must be one file within its folder, not "
                f"{path!r}. Nothing is downloaded."
            )
        paths.append(folder / path)
    if listed:
        messages.note(f"{descriptor}: not used: {listing(listed)}.")
    return paths, precision


def _at_locations(table: Table, messages: Messages) -> Table:
    """Make one trap of the deployments at a location, where the first of them stood."""
    points = read_places(table, None, messages).points
    own, first_line = table.column("deployment"), dict[str, int]()
    for name, (line, _) in zip(own, table.rows, strict=True):
        if first_line.setdefault(name, line) != line:
            messages.problem(table.source, line, f"deployment {name!r} is listed twice.")
    messages.stop_if_any()
    at_point: dict[tuple, str] = {}
    labels = zip(table.texts("locationID"), table.texts("locationName"), own, strict=True)
    names = [
        code or name or at_point.setdefault(tuple(point), deployment)
        for (code, name, deployment), point in zip(labels, points.tolist(), strict=True)
    ]
    seen: dict[str, int] = {}
    first = [seen.setdefault(name, i) for i, name in enumerate(names)]
    shrink = np.column_stack([np.cos(np.radians(points[:, 1])), np.ones(len(points))])
    moved = np.hypot(*((points - points[first]) * shrink).T) * DEGREE
    if moved.any():
        tell = messages.warn if moved.max() > _SAME_PLACE else messages.note
        tell(
            f"{table.source}: deployments at one "
            f"location are up to {moved.max():,.0f} m apart ({names[moved.argmax()]}), and each "
            "trap is put at its first. To keep them apart, give each its own locationID."
        )
    issues = zip(own, table.texts("timestampIssues"), strict=True)
    if doubtful := [name for name, flag in issues if cells.switch(flag) == "1"]:
        messages.warn(
            f"deployments {listing(doubtful)} have timestampIssues. To leave them out, "
            "give --rows 'timestampIssues!=true'."
        )
    for role in ("longitude", "latitude"):
        written = table.column(role)
        table = table.spend(role).with_column(role, [written[i] for i in first])
    return table.with_column("trap", names)


def _note_blur(table: Table, precision: float, messages: Messages) -> None:
    """Warn of places that the publisher blurred, if that is much beside the cameras' spacing."""
    points = read_places(table, None, Messages()).points
    points = points[np.isfinite(points).all(axis=1)]
    spacing = trap_spacing(points * (np.cos(np.radians(points[:1, 1].sum())), 1) * DEGREE)
    doubt = max(
        (cells.number(cell) or 0 for cell in table.texts("coordinateUncertainty")), default=0
    )
    for metres, cause in (
        (precision * DEGREE, "coordinatePrecision"),
        (doubt, "coordinateUncertainty"),
    ):
        if metres > max(_BLURRED * spacing, _SAME_PLACE):
            messages.warn(
                f"by its {cause}, the places in {table.source} are blurred by up to "
                f"{metres:,.0f} m, and the cameras are about {spacing:,.0f} m apart. Range size "
                "and density may be far out. Ask the publisher for the true places."
            )


def _passages(table: Table, messages: Messages) -> Table:
    """Keep one row for each passage, which a burst or a pair of cameras records several times."""
    start = moments(table.column("date"), table)
    end = np.maximum(start.seconds, moments(table.texts("eventEnd"), table).seconds)
    visits = list(zip(table.column("animal"), table.column("trap"), strict=True))
    last: dict[tuple[str, str], int] = {}
    kept = np.ones(len(visits), bool)
    for i in np.argsort(start.seconds, kind="stable"):
        if start.timed[i]:
            before = last.get(visits[i], -_ONE_PASSAGE)
            kept[i], last[visits[i]] = start.seconds[i] > before + _ONE_PASSAGE, max(before, end[i])
    if not kept.all():
        messages.note(
            f"{table.source}: records of one animal at one location within {_ONE_PASSAGE} seconds "
            f"are one detection, which leaves out {counted(int((~kept).sum()), 'row')}."
        )
    return table.where(kept)


def _detections(table: Table, messages: Messages) -> Table:
    """A row for each event of a species with names. Its `count` is of animals, so has no role."""
    animals = ["" if cells.is_missing(name) else name for name in table.column("animal")]
    levels = [level.lower() for level in table.texts("observationLevel")]
    types = [kind.lower() or "animal" for kind in table.texts("observationType")]
    events = list(zip(table.column("deployment"), animals, table.texts("eventID"), strict=True))
    whole = {event for event, level in zip(events, levels, strict=True) if level != "media"}
    seen, reasons = set(), []
    named = {(deployment, event) for deployment, animal, event in events if animal and event}
    others = of_other_species(table)
    for event, level, kind, other in zip(events, levels, types, others, strict=True):
        if kind != "animal" or other:
            reasons.append("of other species" if kind == "animal" else f"of the type {kind}")
        elif not event[1] and event[::2] in named:
            reasons.append("with no individualID, in an event that has one")
        elif level == "media" and event[2] and event in whole:
            reasons.append("at the media level, repeating an event")
        elif event[2] and event in seen:
            reasons.append("repeating an animal within one event")
        else:
            reasons.append("")
            seen.add(event)
    if left := [f"{count:,} {why}" for why, count in Counter(reasons).items() if why]:
        messages.note(f"{table.source}: rows that are no captures: {'; '.join(left[:12])}.")
    names = [name or "Unidentified" for name in animals]
    kept = table.with_values("animal", names).where(not reason for reason in reasons)
    if groups := sum((cells.number(count) or 1) > 1 for count in kept.texts("count")):
        messages.note(
            f"{table.source}: count is above 1 in {counted(groups, 'row')}; each is one "
            "detection of one animal."
        )
    return kept
