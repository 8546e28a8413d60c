"""Zip and gzip files: unpacked to a temporary folder, within limits."""

import gzip
import re
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from pipeline.errors import InputError

MAX_UNPACKED_BYTES = 20 * 2**30
MAX_RATIO = 250  # registers pack about 20 to 1
MAX_MEMBERS = 20_000
MAX_DEPTH = 3
_ALWAYS_FINE_BYTES = 50 * 2**20
# Of a BAG extract we need the panden, not the addresses or the withdrawn versions.
_OTHER_BAG_PART = re.compile(r"\d{4}(LIG|NUM|OPR|STA|VBO|WPL|Inactief|InOnderzoek|NietBag)\d{8}")


def check_archive(archive: zipfile.ZipFile, place: object) -> None:
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    packed = sum(member.compress_size for member in members)
    if len(members) > MAX_MEMBERS or size > max(_ALWAYS_FINE_BYTES, MAX_RATIO * packed):
        raise InputError(
            f"{place}: unpacks to {len(members):,} files and {size / 2**20:,.0f} MB; the limits "
            f"are {MAX_MEMBERS:,} files and {MAX_RATIO} times its own size. Unpack what you need."
        )


def unpack(path: Path, folder: Path, place: object, only: str | None = None) -> None:
    """Unpack, with the zips inside. If a name ends in `only`, that file is all we need."""
    room = min(MAX_UNPACKED_BYTES, max(_ALWAYS_FINE_BYTES, MAX_RATIO * path.stat().st_size))
    waiting, files = [(path, folder, 1)], 0
    try:
        if path.suffix.lower() == ".gz":
            _gunzip(waiting.pop()[0], folder / path.stem, room, place)
        while waiting:
            path, folder, depth = waiting.pop()
            with zipfile.ZipFile(path) as archive:
                check_archive(archive, place)
                members = _wanted(archive, only)
                room -= sum(member.file_size for member in members)
                files += len(members)
                if room < 0 or depth > MAX_DEPTH or files > MAX_MEMBERS:
                    raise InputError(
                        f"{place}: past the limits of an archive (20 GB, {MAX_RATIO} times its "
                        f"own size, {MAX_DEPTH} zips deep). Unpack what you need."
                    )
                for member in members:
                    file = Path(archive.extract(member, folder))
                    if file.suffix.lower() == ".zip":
                        waiting.append((file, file.with_suffix(""), depth + 1))
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{place}: cannot be unpacked ({error}). Download it again, or unpack it yourself."
        ) from error


def _gunzip(path: Path, target: Path, room: int, place: object) -> None:
    with gzip.open(path) as packed, target.open("wb") as out:
        while block := packed.read(2**20):
            if out.tell() > room:
                raise InputError(
                    f"{place}: past the limits of an archive (20 GB, {MAX_RATIO} times its own "
                    "size). Unpack it yourself."
                )
            out.write(block)


def _wanted(archive: zipfile.ZipFile, only: str | None) -> list[zipfile.ZipInfo]:
    members = []
    for member in archive.infolist():
        member.filename = member.filename.replace("\\", "/")
        name = PurePosixPath(member.filename).name
        if not (member.is_dir() or name.startswith("._") or _OTHER_BAG_PART.match(name)):
            members.append(member)
    return [m for m in members if only and m.filename.lower().endswith(only)] or members
