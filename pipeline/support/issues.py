"""Problems in the input that do not stop a run. They become the layer `issues`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from assessment.sentences import Text

# error: something could not be assessed. warning: check it. info: a choice that we made.
Severity = Literal["error", "warning", "info"]


class Issue(NamedTuple):
    severity: Severity
    object_type: str | None
    object_id: str | None
    message: Text


@dataclass
class Issues:
    rows: list[Issue] = field(default_factory=list)

    def add(self, severity: Severity, message: Text) -> None:
        """Note a problem of a file or of the project as a whole."""
        self.rows.append(Issue(severity, None, None, message))

    def add_objects(
        self, severity: Severity, object_type: str, ids: Iterable[str], message: Text
    ) -> None:
        """Note the same problem for each of these trees or buildings."""
        self.rows.extend(Issue(severity, object_type, str(id_), message) for id_ in ids)
