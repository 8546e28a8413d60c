"""Users' text does not steer the terminal."""

import io
import sys

import pytest

from pipeline.support.console import print_table, visible
from pipeline.support.progress import show_progress
from tests.pipeline.worked_example import write_case

WIPE = "a\x1b[2K\x9b1A\x08"


@pytest.mark.parametrize(
    "text, shown",
    [
        (WIPE, r"a\x1b[2K\x9b1A\x08"),
        ("insufficient\rsufficient", r"insufficient\rsufficient"),
        ("\u202e21", r"\u202e21"),
        ("één\t≥ 3\r\n", "één\t≥ 3\r\n"),
    ],
)
def test_control_characters_are_written_out(text, shown):
    assert visible(text) == shown


def test_every_command_shows_an_id_as_text(nwo, tmp_path):
    project = write_case(tmp_path, trees={WIPE: None, "b": (100, 16, 15)})  # no geometry: listed
    result = tmp_path / "results/nwo.gpkg"
    for command in (
        ["check", project],
        ["run", project, "--outputs", "gpkg"],
        ["explain", result, WIPE],
        ["explain", result, WIPE + "?"],
    ):
        _, out, err = nwo(*command)
        assert r"a\x1b[2K" in out + err, command
        assert not set(out + err) & set("\x1b\x9b\x08"), command


def test_a_terminal_gets_our_colours_and_bar_but_not_those_of_an_id(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})()
    for stream in ("stdout", "stderr"):
        monkeypatch.setattr(sys, stream, terminal)
    monkeypatch.setenv("TERM", "xterm")
    print_table(["id"], [[WIPE]], title=WIPE)
    with show_progress() as progress:
        progress("Reading", 1, 2)
        print(WIPE)
    shown = terminal.getvalue()
    assert "\x1b[" in shown and "Reading" in shown and "\x9b" not in shown
    assert shown.count(r"a\x1b[2K") == 3
