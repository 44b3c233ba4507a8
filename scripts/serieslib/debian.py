# SPDX-License-Identifier: GPL-2.0
"""Fetch the 6.12.y sources that Debian serves, from the mirrors that apt is set up with.

Each suite has its own versions, so this keeps package lists of its own, for all of them.
It needs no root, and leaves the machine's lists alone.
"""

import functools
import subprocess
import tempfile
from pathlib import Path

from lib.common import WORK, Failure, say

PACKAGE = "linux-source-6.12"
DOWNLOADS = WORK / "debian"
STATE = WORK / "apt"
# By the label of the archive that has them.
SUITES = {"Debian": ("bookworm-backports", "trixie"),
          "Debian-Security": ("bookworm-security", "trixie-security")}
KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg"
OWN_LISTS = [f"-oDir::Etc::SourceList={STATE}/sources.list", "-oDir::Etc::SourceParts=-",
             f"-oDir::State::Lists={STATE}/lists", f"-oDir::Cache={STATE}/cache",
             "-oAcquire::Languages=none"]


def _rows(*command: str) -> list[list[str]]:
    return [[cell.strip() for cell in line.split("|")]
            for line in subprocess.check_output(command, text=True).splitlines()]


def _update() -> None:
    mirrors = {row[0]: row[1] for row in
               _rows("apt-get", "indextargets", "--format", "$(LABEL)|$(REPO_URI)")
               if row[0] in SUITES}
    if not mirrors:
        raise Failure("apt knows no mirror of Debian; run `apt-get update`")
    for folder in "lists/partial", "cache":
        (STATE / folder).mkdir(parents=True, exist_ok=True)
    (STATE / "sources.list").write_text("".join(
        f"deb [signed-by={KEYRING} target=Packages] {mirror} {suite} main\n"
        for label, mirror in mirrors.items() for suite in SUITES[label]))
    if subprocess.run(["apt-get", "-qq", *OWN_LISTS, "update"]).returncode:
        say("Going on without the suites that apt could not read")


def _compare(one: str, other: str) -> int:
    return -1 if subprocess.run(["dpkg", "--compare-versions", one, "lt", other]).returncode == 0 \
        else 1


def versions() -> list[str]:
    """The oldest first."""
    _update()
    found = {row[1] for row in _rows("apt-cache", *OWN_LISTS, "madison", PACKAGE)}
    if not found:
        raise Failure(f"apt offers no {PACKAGE}, in any suite of {STATE}/sources.list")
    return sorted(found, key=functools.cmp_to_key(_compare))


def tarball(version: str) -> Path:
    path = DOWNLOADS / version / f"{PACKAGE}.tar.xz"
    if not path.exists():
        say(f"Downloading {PACKAGE} {version}")
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            if subprocess.run(["apt-get", "-qq", *OWN_LISTS, "download", f"{PACKAGE}={version}"],
                              cwd=folder).returncode:
                raise Failure(f"cannot download {PACKAGE} {version}")
            subprocess.run(["dpkg-deb", "-x", *Path(folder).glob("*.deb"), folder], check=True)
            Path(folder, "usr/src", path.name).rename(path)
    return path
