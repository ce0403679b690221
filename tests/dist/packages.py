"""The packages in dist/, and how to build and run programs for the system of each."""

import os
import shlex
import subprocess
import sys

import tomllib
from support import ROOT, run

DIST = ROOT / "dist"
VERSION = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
ZIG = [sys.executable, "-m", "ziglang"]
STRICT_C = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror"]

LINUX = "x86_64-unknown-linux-gnu"
ARM = "aarch64-unknown-linux-gnu"
WINDOWS = "x86_64-pc-windows-gnu"
MAC_ARM = "aarch64-apple-darwin"
MAC_INTEL = "x86_64-apple-darwin"
MACS = [MAC_ARM, MAC_INTEL]
RUNNABLE = [LINUX, ARM, WINDOWS]

COMPILERS = {
    LINUX: ["cc"],
    ARM: [*ZIG, "cc", "-target", "aarch64-linux-gnu.2.17"],
    WINDOWS: ["x86_64-w64-mingw32-gcc"],
    MAC_ARM: [*ZIG, "cc", "-target", "aarch64-macos.11.0"],
    MAC_INTEL: [*ZIG, "cc", "-target", "x86_64-macos.11.0"],
}
EMULATORS = {LINUX: [], ARM: ["qemu-aarch64"], WINDOWS: ["wine"]}
WHEEL_PLATFORMS = {
    LINUX: "manylinux2014_x86_64.manylinux_2_17_x86_64",
    ARM: "manylinux2014_aarch64.manylinux_2_17_aarch64",
    WINDOWS: "win_amd64",
    MAC_ARM: "macosx_11_0_arm64",
    MAC_INTEL: "macosx_11_0_x86_64",
}


class Package:
    """One target's wheel, and its archive unpacked into `folder`."""

    def __init__(self, target, folder):
        name = f"gamicscan-{VERSION}-{target}"
        self.target = target
        self.archive = DIST / f"{name}.{'zip' if target == WINDOWS else 'tar.gz'}"
        self.wheel = DIST / f"gamicscan-{VERSION}-py3-none-{WHEEL_PLATFORMS[target]}.whl"

        run("cmake", "-E", "tar", "xf", self.archive, cwd=folder)
        self.prefix = (folder / name).rename(folder / "anywhere (über)")
        self.data = self.prefix / "share/gamicscan"
        self.programs = folder

        self.suffix = ".exe" if target == WINDOWS else ""
        self.command = self.prefix / f"bin/gscan{self.suffix}"
        if target == WINDOWS:
            self.library = self.prefix / "bin/gamicscan.dll"
        else:
            self.library = self.prefix / f"lib/libgamicscan.{'dylib' if target in MACS else 'so'}"

        self.environment = os.environ | {
            "PKG_CONFIG_PATH": str(self.prefix / "lib/pkgconfig"),
            "LD_LIBRARY_PATH": str(self.prefix / "lib"),
            "WINEPATH": f"{self.prefix / 'bin'};{os.environ.get('WINEPATH', '')}",
        }

    def pkg_config(self, *query):
        # It escapes each byte of a character on its own.
        printed = subprocess.check_output(["pkg-config", *query], env=self.environment)
        return [
            os.fsdecode(word.encode("latin-1")) for word in shlex.split(printed.decode("latin-1"))
        ]

    def build(self, source):
        """The program made from a C file, linked against the shared library."""
        program = self.programs / f"{source.stem}{self.suffix}"
        if not program.exists():
            flags = self.pkg_config("--cflags", "--libs", "gamicscan")
            threads = [] if self.target == WINDOWS else ["-pthread"]
            run(
                *COMPILERS[self.target],
                *STRICT_C,
                "-O1",
                source,
                *flags,
                *threads,
                "-lm",
                "-o",
                program,
            )
        return program

    def start(self, *command, **options):
        return subprocess.Popen(
            [*EMULATORS[self.target], *map(str, command)],
            env=self.environment,
            encoding="utf-8",
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            **options,
        )

    def run(self, *command, expect=0, **options):
        """All that a program prints."""
        with self.start(*command, **options) as process:
            printed, _ = process.communicate()
        assert process.returncode == expect, f"exit status {process.returncode}: {printed}"
        return printed

    def gscan(self, *arguments, **options):
        return self.run(self.command, *arguments, **options)
