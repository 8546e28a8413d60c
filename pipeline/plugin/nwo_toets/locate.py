"""Finding the program `nwo`, or asking for it."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, Iterator

from qgis.core import QgsSettings
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox

from .words import say

_SETTING = "nwo_toets/program"
_NAME = "nwo.exe" if sys.platform == "win32" else "nwo"


def find_program() -> Path | None:
    """The one that the user chose, or else the first in the likely folders."""
    chosen = Path(QgsSettings().value(_SETTING) or "")
    return next(filter(_is_program, (chosen, *(folder / _NAME for folder in _folders()))), None)


def not_found() -> str:
    if sys.platform == "win32":  # as in docs/aan-de-slag.md
        python, folder = say("install_manager"), ".venv\\Scripts\\"
        commands = ["py install 3.13", "py -3.13 -m venv .venv"]
    else:
        python, folder = say("own_python"), ".venv/bin/"
        commands = ["python3 -m venv .venv"]
    lines = "\n".join(f"    {line}" for line in (*commands, f"{folder}python -m pip install ."))
    return say("not_found", python=python, commands=lines, program=folder + _NAME, name=_NAME)


def ask_for_program(parent: Any) -> Path | None:
    """Say where `nwo` is, or how to install it, and let the user point at it."""
    current = find_program()
    text = say("found", path=current) if current else not_found()
    while _wants_to_choose(parent, text):
        folder = str(current.parent if current else Path.home())
        name, _ = QFileDialog.getOpenFileName(parent, say("program"), folder, f"nwo ({_NAME})")
        if not name:
            break
        if _is_program(Path(name)):
            QgsSettings().setValue(_SETTING, name)
            break
        text = say("not_the_program", path=name, name=_NAME)
    return find_program()  # it may have been installed meanwhile


def _wants_to_choose(parent: Any, text: str) -> bool:
    box = QMessageBox(parent)
    box.setWindowTitle(say("program"))
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    choose = box.addButton(say("choose", name=_NAME), QMessageBox.ButtonRole.AcceptRole)
    box.addButton(say("close"), QMessageBox.ButtonRole.RejectRole)
    box.exec()
    return box.clickedButton() == choose


def _is_program(path: Path) -> bool:
    """Never by a relative path: the current folder may be someone's data."""
    if not path.is_absolute() or path.name.lower() != _NAME:
        return False
    return os.access(path, os.X_OK) and path.is_file()


def _folders() -> Iterator[Path]:
    yield from map(Path, os.get_exec_path())
    with suppress(OSError):
        yield Path(Path(__file__).with_name("written_by.txt").read_text("utf-8"))
    yield Path.home() / ".local" / "bin"  # of uv and pipx
    if sys.platform == "win32":
        yield from _windows_path()
        for variable, pattern in (
            ("LOCALAPPDATA", "Programs/Python/Python3*/Scripts"),
            ("LOCALAPPDATA", "Python/pythoncore-3*/Scripts"),
            ("APPDATA", "Python/Python3*/Scripts"),
            ("PROGRAMFILES", "Python3*/Scripts"),
        ):
            if variable in os.environ:
                yield from sorted(Path(os.environ[variable]).glob(pattern), reverse=True)


if sys.platform == "win32":
    import winreg

    def _windows_path() -> Iterator[Path]:
        """QGIS starts with a PATH of its own, so that of the user is read from the registry."""
        machine = r"SYSTEM\CurrentControlSet\Control\Session Manager\Environment"
        keys = ((winreg.HKEY_CURRENT_USER, "Environment"), (winreg.HKEY_LOCAL_MACHINE, machine))
        for root, name in keys:
            with suppress(OSError), winreg.OpenKey(root, name) as key:
                folders = winreg.ExpandEnvironmentStrings(winreg.QueryValueEx(key, "Path")[0])
                yield from (Path(folder.strip('"')) for folder in folders.split(";"))
