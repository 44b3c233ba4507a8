# SPDX-License-Identifier: GPL-2.0
"""What blkview's tests share. Importing it makes libtrace's helpers importable too."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "libtrace/tests"))
from synthetic import MS, Trace  # noqa: E402

# Names and messages that mean something to HTML, XML, JSON or a terminal, and how each is shown.
ODD_TEXTS = {
    b"</script><b>": "</script><b>",
    b"<!--<script>": "<!--<script>",
    b"\"'\\&amp;]]>": "\"'\\&amp;]]>",
    b"\x1b[2J\nx": "\\x1b[2J\\x0ax",
    b"cut \xe6\x97": "cut \\xe6\\x97",
    "søk 日本 %s".encode(): "søk 日本 %s",
    "\u202eabc".encode(): "\\xe2\\x80\\xaeabc",
}


def odd_texts() -> Trace:
    trace = Trace()
    for pid, text in enumerate(ODD_TEXTS, 1):
        trace.name(pid, text)
        trace.call(pid, "read", pid * MS, (pid + 1) * MS)
        trace.request(pid, 8 * pid, pid * MS, pid * MS + 1, pid * MS + 1000)
        trace.message(pid * MS, pid, text)
    return trace
