# SPDX-License-Identifier: GPL-2.0
"""The scratch git tree, in which the series is commits on top of the tag `base`.

An import or export records, for each patch, its file and what git makes of its
commit. The next one can thus tell on which side a patch has changed, and leaves
a file alone unless its commit did: the base version and the file's formatting
make no difference.
"""

import json
import re
import subprocess
import tempfile
from dataclasses import asdict, dataclass, field
from pathlib import Path

from . import series
from .common import Failure, digest, replace_file, say
from .git import FORMAT_PATCH, checkout_setting, git
from .selftests_patch import SUITE
from .source import Source

# This line of a commit's message names its file, and so survives any rebase.
TRAILER = b"Patch-file: "
TRAILER_LINE = re.compile(rb"^" + TRAILER + rb"(.*)\n", re.M)


@dataclass
class Record:
    """Digests by patch name, in order."""
    files: dict[str, str] = field(default_factory=dict)
    commits: dict[str, str] = field(default_factory=dict)


def _digests(patches: dict[str, bytes]) -> dict[str, str]:
    return {name: digest(text) for name, text in patches.items()}


def _add_trailer(name: str, patch: bytes) -> bytes:
    message, separator, diff = patch.partition(b"\n---\n")
    if not separator:
        raise Failure(f"patches/{name} is not in git format-patch's format: it has no --- line")
    return message.rstrip(b"\n") + b"\n\n" + TRAILER + name.encode() + separator + diff


def _take_trailer(patch: bytes) -> tuple[str | None, bytes]:
    message, separator, diff = patch.partition(b"\n---\n")
    found = TRAILER_LINE.search(message + b"\n")
    if not found:
        return None, patch
    headers, _, body = message.partition(b"\n\n")
    body = re.sub(rb"(\n\n)?(?:^|\n)?" + TRAILER + rb".*", b"", body).strip(b"\n")
    return found[1].decode().strip(), headers + b"\n" + (body and b"\n" + body) + separator + diff


class ScratchTree:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._record_path = path / ".git/cfq-bw-record"
        self._source_path = path / ".git/cfq-bw-source"

    def _git(self, *arguments: str | Path, stdin: bytes = b"") -> bytes:
        return git(self.path, *arguments, stdin=stdin)

    def _save(self, record: Record) -> None:
        replace_file(self._record_path, json.dumps(asdict(record)).encode())

    def _load(self) -> Record:
        """The record, once it is sure that all work in the tree is in the commits on HEAD."""
        if not self._record_path.exists():
            raise Failure(f"{self.path} is not a tree that scripts/import-series made")
        if any((self.path / ".git" / name).exists() for name in ("rebase-merge", "rebase-apply")):
            raise Failure(f"finish or abort the rebase in {self.path} first")
        if changes := self._git("status", "--short").decode():
            raise Failure(f"commit or remove these changes in {self.path} first:\n"
                          + changes.rstrip())
        return Record(**json.loads(self._record_path.read_text()))

    def _create(self, source: Source) -> None:
        source.copy_to(self.path)
        say("Committing the base")
        # Debian's .gitignore ends by ignoring everything, which would hide new files.
        ignore = self.path / ".gitignore"
        if ignore.exists():
            ignore.write_bytes(re.sub(rb"^/\*\n", b"", ignore.read_bytes(), flags=re.M))
        self._git("init", "-q", "-b", "cfq-bw")
        self._git("config", "gc.auto", "0")
        for name in "user.name", "user.email":
            if value := checkout_setting(name):
                self._git("config", name, value)
        self._git("-c", "core.compression=0", "add", "-Af")
        self._git("commit", "-q", "--author=cfq-bw <cfq-bw@localhost>", "-m", source.path.name)
        self._git("tag", "base")
        self._source_path.write_text(str(source.path))
        self._save(Record())

    def _commits(self) -> dict[str, bytes]:
        """The commits as patches, by file name."""
        if self._git("rev-list", "--merges", "base..HEAD"):
            raise Failure(f"{self.path} has a merge commit; rebase it onto the tag `base`")
        patches: dict[str, bytes] = {}
        topic = "misc"
        with tempfile.TemporaryDirectory(prefix="export-series.") as folder:
            self._git(*FORMAT_PATCH, "-q", "-o", folder, "base..HEAD")
            for file in sorted(Path(folder).iterdir()):
                name, text = _take_trailer(file.read_bytes())
                name = name or f"{topic}/{file.name.partition('-')[2].lower()}"
                if not series.is_valid_name(name):
                    raise Failure(f"Patch-file: {name} is not of the form TOPIC/NAME.patch")
                if name in patches:
                    raise Failure(f"two commits claim {name}; change one's Patch-file: line")
                if name == series.GENERATED or any(
                        path.startswith(f"{SUITE}/") for path in series.touched_files(text)):
                    raise Failure(f"{name} holds selftests, which belong in selftests/")
                if not series.touched_files(text):
                    raise Failure(f"the commit for {name} is empty; drop it")
                patches[name] = text
                topic = series.topic_of(name)
        return patches

    def import_series(self, source_named: bool) -> None:
        files = series.written_patches()
        mails = {name: _add_trailer(name, text) for name, text in files.items()}
        if not self.path.exists() or not any(self.path.iterdir()):
            self._create(Source())
        record = self._load()
        if source_named and str(Source().path) != self._source_path.read_text():
            raise Failure(f"{self.path} was made from {self._source_path.read_text()}; "
                          "name another folder for another source")
        if list(_digests(self._commits()).items()) != list(record.commits.items()):
            raise Failure(f"{self.path} has commits that were not exported. Run scripts/"
                          "export-series, or give them up with `git reset --hard exported` there")

        before = self._git("rev-parse", "HEAD").decode().strip()
        self._git("reset", "-q", "--hard", "base")
        for name, mail in mails.items():
            try:
                self._git("am", "-q", "--keep", "--keep-cr", "--whitespace=nowarn", stdin=mail)
            except subprocess.CalledProcessError:
                if (self.path / ".git/rebase-apply").exists():
                    self._git("am", "--abort")
                self._git("reset", "-q", "--hard", before)
                raise Failure(f"patches/{name} does not apply; the tree is as it was") from None
        self._finish(Record(_digests(files), _digests(self._commits())))
        say(f"{len(files)} commits on top of the tag `base`")

    def _finish(self, record: Record) -> None:
        self._save(record)
        self._git("tag", "-f", "exported")

    def export_series(self, force: bool) -> None:
        record = self._load()
        commits = self._commits()
        now = _digests(commits)
        changed = [name for name in record.commits | now
                   if now.get(name) != record.commits.get(name)]
        listed = [name for name in series.names() if name != series.GENERATED]
        reordered = list(now) != list(record.commits)

        conflicts = [f"patches/{name}" for name in changed
                     if _file_digest(name) not in (record.files.get(name), now.get(name))]
        if reordered and listed not in (list(record.commits), list(now)):
            conflicts.append("series")
        if conflicts and not force:
            raise Failure("changed both here and in the scratch tree, so nothing was written "
                          "(--force lets the scratch tree win):\n  " + "\n  ".join(conflicts))

        for name in changed:
            if name in commits:
                replace_file(series.PATCHES / name, commits[name])
                record.files[name] = now[name]
                say(f"Wrote patches/{name}")
        if reordered:
            last = [name for name in series.names() if name == series.GENERATED]
            replace_file(series.SERIES, series.with_order([*commits, *last]))
            say("Wrote series")
        for name in set(changed) - set(commits):
            (series.PATCHES / name).unlink(missing_ok=True)
            del record.files[name]
            say(f"Removed patches/{name}")
        if not changed and not reordered:
            say("Nothing changed")
        self._finish(Record(record.files, now))


def _file_digest(name: str) -> str | None:
    path = series.PATCHES / name
    return digest(path.read_bytes()) if path.exists() else None
