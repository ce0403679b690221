"""Copies the licences of everything that is linked into the binaries for one target.

Usage: licenses.py TARGET FOLDER, with the cargo and rustc that built them first on the PATH.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

LICENCE_NAME = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
DEBIAN_DOCS = Path("/usr/share/doc")


def printed_by(*command: str | Path) -> str:
    return subprocess.check_output(command, text=True)


def linked_crates(target: str, workspace: Path, selection: str) -> dict[str, Path]:
    """The folder of each outside crate that the selected packages link, by name and version."""

    def cargo(arguments: str) -> str:
        manifest = workspace / "Cargo.toml"
        return printed_by("cargo", *arguments.split(), "--locked", "--manifest-path", manifest)

    # Metadata alone would also list what only unused features need.
    tree = cargo(f"tree {selection} --target {target} --edges normal,no-proc-macro --prefix none")
    linked = set(re.findall(r"^(\S+) v(\S+)", tree, re.MULTILINE))
    metadata = cargo(f"metadata --all-features --format-version 1 --filter-platform {target}")
    return {
        f"{package['name']}-{package['version']}": Path(package["manifest_path"]).parent
        for package in json.loads(metadata)["packages"]
        if package["source"] and (package["name"], package["version"]) in linked
    }


def licences_in(crate: Path) -> dict[str, Path]:
    """Those in subfolders too, which cover bundled C code and fonts."""
    found = {
        str(file.relative_to(crate)): file
        for file in crate.rglob("*")
        if file.is_file() and LICENCE_NAME.match(file.name)
    }
    if not found:
        sys.exit(f"{crate} has no licence file, so it cannot be shipped")
    return found


def crate_licences(target: str, workspace: Path, selection: str) -> dict[str, Path]:
    return {
        f"{crate}/{name}": file
        for crate, source in linked_crates(target, workspace, selection).items()
        for name, file in licences_in(source).items()
    }


def standard_library_licences(target: str) -> dict[str, Path]:
    sysroot = Path(printed_by("rustc", "--print", "sysroot").strip())
    if "CARGO_UNSTABLE_BUILD_STD" not in os.environ:
        # This covers the library's own dependencies too.
        return {"rust/COPYRIGHT.html": sysroot / "share/doc/rust/COPYRIGHT-library.html"}

    source = sysroot / "lib/rustlib/src/rust/library"
    dependencies = crate_licences(target, source, "-p std --features backtrace,panic-unwind")
    return {"rust/copyright": DEBIAN_DOCS / "rust-web-src/copyright"} | dependencies


def runtime_licences(target: str) -> dict[str, Path]:
    """Those of the code that the linker adds."""
    if "-windows-" in target:
        return {
            "mingw-w64/copyright": DEBIAN_DOCS / "mingw-w64-common/copyright",
            "libgcc/copyright": DEBIAN_DOCS / "gcc-mingw-w64-base/copyright",
            "libgcc/GPL-3": Path("/usr/share/common-licenses/GPL-3"),
        }

    zig_module = find_spec("ziglang")
    if not zig_module or not zig_module.origin:
        sys.exit("the Python package ziglang is missing")
    zig = Path(zig_module.origin).parent
    licences = {"zig/LICENSE": zig / "LICENSE"}
    if "-linux-" in target:
        licences["libunwind/LICENSE.TXT"] = zig / "lib/libunwind/LICENSE.TXT"
        licences["glibc/LICENSES"] = zig / "lib/libc/glibc/LICENSES"
    return licences


def main(target: str, folder: str) -> None:
    licences = crate_licences(target, Path(__file__).parents[1], "-p gamicscan -p gscan")
    licences |= standard_library_licences(target)
    licences |= runtime_licences(target)

    for name, file in licences.items():
        copy = Path(folder, name)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)


if __name__ == "__main__":
    main(*sys.argv[1:])
