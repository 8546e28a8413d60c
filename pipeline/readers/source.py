"""Where an input is, as the project file says it."""

from dataclasses import dataclass, field
from pathlib import Path

from pipeline.support.messages import places


@dataclass(frozen=True)
class Source:
    """One file, or one layer or sheet of it."""

    path: Path
    layer: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # role -> the user's column
    crs: str | None = None  # stated by the user, for a file that has none or a wrong one
    encoding: str | None = None
    decimal: str | None = None  # "." or ",", where the file leaves doubt
    incomplete: bool = False  # accepted although it says that it is a part of a download

    def __str__(self) -> str:
        return places.IN_LAYER(path=self.path, layer=self.layer) if self.layer else str(self.path)
