"""Builds the shared library with cargo and puts it in the wheel."""

import json
import shutil
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CargoHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("cargo"):
            raise RuntimeError("building gamicscan needs Rust's cargo; see https://rustup.rs")
        command = "cargo build --release --locked -p gamicscan"
        command += " --message-format=json-render-diagnostics"
        output = subprocess.check_output(command.split(), cwd=self.root)
        built = (json.loads(line) for line in output.splitlines())
        (library,) = (
            Path(name)
            for each in built
            if each.get("target", {}).get("name") == "gamicscan"
            for name in each["filenames"]
            if name.endswith((".so", ".dylib", ".dll"))
        )
        if version == "editable":
            shutil.copy(library, Path(self.root, "bindings/python/gamicscan"))
        else:
            build_data["force_include"][str(library)] = f"gamicscan/{library.name}"
        # ctypes suits any Python 3, but the library suits one platform.
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
