"""Finds what runs under PyQt 5 and would fail under PyQt 6, and so in QGIS 4."""

import ast
import importlib
import sys
from pathlib import Path

GONE = {
    *("exec_", "print_", "QRegExp", "QRegExpValidator", "QDesktopWidget", "QTextCodec", "qApp"),
    *("setMargin", "toTime_t", "globalPos", "MidButton", "HighQualityAntialiasing"),
}
MODULES = ("PyQt.QtCore", "PyQt.QtGui", "PyQt.QtWidgets", "PyQt.QtSvg", "PyQt.QtXml", "core", "gui")
CLASSES = {
    name: value
    for module in MODULES
    for name, value in vars(importlib.import_module(f"qgis.{module}")).items()
    if isinstance(value, type)
}


def complaints(node):
    if isinstance(node, (ast.Import, ast.ImportFrom)):
        names = [getattr(node, "module", None) or "", *(alias.name for alias in node.names)]
        if any(name.startswith(("PyQt5", "PyQt6")) or name in GONE for name in names):
            yield "import through qgis.PyQt, and only what Qt 6 has"
    if isinstance(node, ast.Attribute):
        if node.attr in GONE:
            yield f"{node.attr} is gone in Qt 6"
        owner = getattr(node.value, "id", None) or getattr(node.value, "attr", None)
        value = getattr(CLASSES.get(owner), node.attr, None)
        if isinstance(value, int) and type(value) not in (int, bool):
            yield f"write {owner}.{type(value).__name__}.{node.attr}"


def main(places):
    files = [f for p in map(Path, places) for f in (p.rglob("*.py") if p.is_dir() else [p])]
    found = [
        f"{file}:{node.lineno}: {complaint}"
        for file in files
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        for complaint in complaints(node)
    ]
    print("\n".join(found) or f"Qt 6: {len(files)} files are clean")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
