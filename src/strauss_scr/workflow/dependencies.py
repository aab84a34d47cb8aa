"""Which of this package's files a script depends on, read from the source without running it."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


@cache
def code_hash(script: Path) -> str:
    """A hash that changes when `script`, or anything that it uses, is edited."""
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files_used(script))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def files_used(script: Path) -> set[Path]:
    """`script`, the modules that it imports directly or not, and the data files that they name."""
    found, waiting = set(), [script]
    while waiting:
        file = waiting.pop()
        if file not in found:
            found.add(file)
            waiting += _named_in(file)
    return found


@cache
def _named_in(file: Path) -> list[Path]:
    text = file.read_text(encoding="utf-8", errors="replace")
    # A data file is named by itself, or by its folder if that lies beside the module.
    named = [
        data
        for data in _data_files()
        if data.name in text or (data.parents[1] == file.parent and f'"{data.parent.name}"' in text)
    ]
    if file.suffix == ".py":
        for module in _imports(ast.parse(text)):
            named += _module_files(module)
    return named


@cache
def _data_files() -> list[Path]:
    """List templates and the like, but not the copy of the workflow that a wheel carries."""
    files = (file for file in PACKAGE.rglob("*.*") if file.suffix not in (".py", ".pyc"))
    return [file for file in files if file.is_file() and PACKAGE / "shipped" not in file.parents]


def _imports(node: ast.AST) -> Iterator[str]:
    """Every dotted name imported, within functions too. Ruff forbids relative imports."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        yield from (f"{node.module}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING":
        return
    elif not isinstance(node, ast.expr):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child)


def _module_files(module: str) -> list[Path]:
    """List the files that an import runs.

    Importing a.b.c runs a and a.b as well; c may be a module or just a name.
    """
    top, *rest = module.split(".")
    if top != PACKAGE.name:
        return []
    paths = [PACKAGE.joinpath(*rest[:depth]) for depth in range(len(rest) + 1)]
    files = [file for path in paths for file in (path.with_suffix(".py"), path / "__init__.py")]
    return [file for file in files if file.is_file()]
