# SPDX-License-Identifier: GPL-2.0
"""Compile what the series touches under other configs than the guest's."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from lib import series
from lib.common import Failure, say
from lib.kbuild import GUEST, Build, diagnostics, read_options

from . import symbols

# A distribution's choice: everything that calls into the series' built-in code.
DRIVERS = ("IOSCHED_BFQ", "MQ_IOSCHED_DEADLINE", "BLK_DEV_NULL_BLK", "BLK_DEV_LOOP", "VIRTIO_BLK",
           "BLK_DEV_MD", "MD_RAID1", "BLK_DEV_DM", "DM_CRYPT", "EXT4_FS", "XFS_FS")


def new_options() -> list[str]:
    """Those that the series adds, and that a user is asked about."""
    entry = re.compile(rb'^\+(?:menu)?config (\w+)\n(?:\+\t.*\n)*?\+\t(?:bool|tristate|prompt) "',
                       re.M)
    return [name.decode() for patch in series.written_patches().values()
            for name in entry.findall(patch)]


def _touched_objects() -> set[str]:
    return {f"{name[:-2]}.o" for name in series.kernel_sources(*series.written_patches().values())}


def _variants() -> Iterator[tuple[str, dict[str, str]]]:
    """Those that recompile little come first."""
    for option in new_options():
        yield f"{option}=n", {option: "n"}
    yield "modules", dict.fromkeys(("MQ_IOSCHED_CFQ", *DRIVERS), "m")
    yield "no-tracing", {"FTRACE": "n"}
    yield "no-cgroups", {"CGROUPS": "n"}
    yield "32-bit", {"64BIT": "n", "HIGHMEM4G": "y", "BOUNCE": "y"}


def configured(folder: str, fragments: tuple[str, ...], changes: dict[str, str]) -> Build:
    """Options that depend on the changes may go. The changes themselves must hold."""
    build = Build(folder, fragments)
    wanted = {f"CONFIG_{name}": value for name, value in changes.items()}
    build.wanted |= wanted
    build.configure(check=not changes)
    got = read_options(build.folder / ".config")
    if lost := [name for name, value in wanted.items() if got.get(name, "n") != value]:
        raise Failure(f"Kconfig overrode {', '.join(lost)} in {build.folder}")
    return build


def _homes(build: Build) -> dict[str, str]:
    rules = Path(__file__).with_name("objects.mk")
    (build.folder / rules.name).write_bytes(rules.read_bytes())
    build.make("prepare")
    listing = build.make("run-command", f"KBUILD_RUN_COMMAND=$(MAKE) -j1 -f {rules.name} obj=.")
    return {os.path.normpath(part): os.path.normpath(home)
            for part, home in re.findall(r"^part (\S+) (\S+)$", listing, re.M)}


def _complaints(name: str, changes: dict[str, str], reference: dict[str, symbols.Symbols]) -> str:
    # The files that the guest leaves out join the one variant that recompiles everything anyway.
    build = configured(".build-variant", (*GUEST, "compile") if "64BIT" in changes else GUEST,
                       changes)
    homes = _homes(build)
    objects = sorted(_touched_objects() & homes.keys())
    if not objects:
        raise Failure("Kbuild lists none of the series' files")
    say(f"{name}: compiling {len(objects)} files")
    if warnings := diagnostics(build.make(*objects)):
        # The compiler would not say them again.
        for file in objects:
            (build.folder / file).unlink()
        return warnings
    return "\n".join(symbols.link_errors(symbols.read(build.folder, objects), homes, reference))


def check(only: list[str]) -> Iterator[tuple[str, str]]:
    variants = dict(_variants())
    if unknown := set(only) - variants.keys():
        raise Failure(f"there is no variant {unknown.pop()}; there are: {', '.join(variants)}")
    say("Linking the guest's kernel, to learn what the rest of a kernel defines")
    guest = configured(".build", GUEST, {})
    guest.make("vmlinux")
    reference = symbols.read(guest.folder, (name for name in _homes(guest)
                                            if (guest.folder / name).exists()))
    for name in only or variants:
        try:
            yield f"builds: {name}", _complaints(name, variants[name], reference)
        except Failure as error:
            yield f"builds: {name}", str(error)
