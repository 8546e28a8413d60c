"""Checking the contents of a TOML file against a model."""

from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from pipeline.errors import InputError

Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: dict[str, Any], path: Path) -> Model:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        lines = []
        for fault in error.errors():
            key = ".".join(str(k + 1) if isinstance(k, int) else k for k in fault["loc"])
            text = fault["msg"].removeprefix("Value error, ")
            if fault["type"] == "extra_forbidden":
                text = "unknown key; check its spelling and the table that it stands in"
            lines.append(f"{path}{', ' if key else ''}{key}: {text}.")
        raise InputError("\n".join(lines)) from error
