"""Puts the shared library and the gscan command in the wheel.

cargo builds them, unless GSCAN_PREBUILT_DIR names a folder that has them. If they are for another
platform, GSCAN_WHEEL_PLATFORM names that.
"""

import json
import os
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LIBRARY_NAMES = {"libgamicscan.so", "libgamicscan.dylib", "gamicscan.dll"}
COMMAND_NAMES = {"gscan", "gscan.exe"}
WINDOWS_TAGS = {"x86_64": "win_amd64", "aarch64": "win_arm64", "i686": "win32"}


def build_with_cargo(root: str) -> list[Path]:
    """The files that cargo has made."""
    if not shutil.which("cargo"):
        raise RuntimeError("building gamicscan needs Rust's cargo; see https://rustup.rs")
    command = "cargo build --release --locked -p gamicscan -p gscan"
    command += " --message-format=json-render-diagnostics"
    output = subprocess.check_output(command.split(), cwd=root)
    messages = (json.loads(line) for line in output.splitlines())
    return [Path(name) for message in messages for name in message.get("filenames", [])]


def ask_rustc(*arguments: str) -> str:
    return subprocess.check_output(["rustc", *arguments], text=True).strip()


def platform_tag(target: str) -> str:
    """The tag of what Rust builds for `target`. Python's own may cover more, as universal2 does."""
    processor = target.split("-")[0]
    if "-windows-" in target:
        return WINDOWS_TAGS[processor]
    if "-linux-" in target and processor in ("x86_64", "aarch64"):
        return f"linux_{processor}"
    if not target.endswith("-apple-darwin"):
        return sysconfig.get_platform().replace("-", "_").replace(".", "_")

    oldest = ask_rustc("--print", "deployment-target", "--target", target).split("=")[1]
    major, minor = map(int, oldest.split(".")[:2])
    # From macOS 11 on, pip knows whole versions only.
    if major >= 11:
        minor = 0
    return f"macosx_{major}_{minor}_{'arm64' if processor == 'aarch64' else processor}"


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if prebuilt := os.environ.get("GSCAN_PREBUILT_DIR"):
            built = list(Path(prebuilt).iterdir())
        else:
            built = build_with_cargo(self.root)
        target = os.environ.get("CARGO_BUILD_TARGET") or ask_rustc("--print", "host-tuple")
        platform = os.environ.get("GSCAN_WHEEL_PLATFORM") or platform_tag(target)

        for licences in (folder for folder in built if folder.name == "third-party"):
            build_data["force_include"][str(licences)] = "gamicscan/third-party"

        (library,) = (file for file in built if file.name in LIBRARY_NAMES)
        if version == "editable":
            shutil.copy(library, Path(self.root, "bindings/python/gamicscan"))
        else:
            build_data["force_include"][str(library)] = f"gamicscan/{library.name}"

        (command,) = (file for file in built if file.name in COMMAND_NAMES)
        build_data["shared_scripts"][str(command)] = command.name

        # ctypes suits any Python 3, but the library suits one platform.
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
