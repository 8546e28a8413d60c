import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from pipeline import run_project
from tests.pipeline.worked_example import write_case

# Chromium loads pages of its own for each new window, which cost as much as a report does.
_BARE_WINDOWS = (
    "--disable-features="
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess"
)


@pytest.fixture(scope="session")
def browser():
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is absent")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=[_BARE_WINDOWS])


@pytest.fixture(scope="session")
def worked_run(once):
    """The `Result` of the worked example, with every output."""
    return once("worked example", lambda folder: run_project(write_case(folder)))


@pytest.fixture
def earlier_files(worked_run, tmp_path):
    """Makes `tmp_path` a copy of that project, with its results. Gives the content of each."""
    shutil.copytree(worked_run.files[0].parents[1], tmp_path, dirs_exist_ok=True)
    return {tmp_path / "results" / path.name: path.read_bytes() for path in worked_run.files}
