# SPDX-License-Identifier: GPL-2.0
"""Run git so that its output does not depend on the user's settings."""

import os
import subprocess
from pathlib import Path

from .common import TOP

FORMAT_PATCH = ("format-patch", "--zero-commit", "--no-signature", "--no-numbered",
                "--keep-subject")


def git(folder: Path, *arguments: str | Path, stdin: bytes = b"") -> bytes:
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("GIT_")}
    environment |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1",
                    "GIT_COMMITTER_NAME": "cfq-bw", "GIT_COMMITTER_EMAIL": "cfq-bw@localhost"}
    return subprocess.check_output(["git", *arguments], cwd=folder, env=environment, input=stdin)


def checkout_setting(name: str) -> str:
    """A setting as git sees it in this checkout, or nothing."""
    return subprocess.run(["git", "config", name], cwd=TOP, capture_output=True,
                          text=True).stdout.strip()
