"""What can be checked without a Mac."""

import hashlib
import re
import struct

import pytest
from packages import MAC_ARM, MAC_INTEL, MACS
from support import FUNCTIONS, ROOT, run

pytestmark = pytest.mark.targets(*MACS)


def load_commands(binary):
    return run("llvm-objdump-19", "--macho", "--private-headers", binary)


def test_the_library_exports_the_headers_functions(package):
    exported = run("llvm-nm-19", "--extern-only", "--defined-only", "-j", package.library).split()
    assert set(exported) == {f"_{name}" for name in FUNCTIONS}


def test_the_install_name_is_that_of_a_file_on_the_rpath(package):
    name = run("llvm-objdump-19", "--macho", "--dylib-id", package.library).splitlines()[-1]
    assert name == "@rpath/libgamicscan.1.dylib"
    assert package.library.samefile(package.prefix / "lib/libgamicscan.1.dylib")


def test_the_binaries_need_only_macos_11(package):
    processor = {MAC_ARM: "ARM64", MAC_INTEL: "X86_64"}[package.target]
    for binary in package.library, package.command:
        commands = load_commands(binary)
        assert re.search(rf"MH_MAGIC_64 +{processor} ", commands)
        assert re.findall(r"minos (\S+)", commands) == ["11.0"]
        needed = re.findall(r"LC_LOAD_DYLIB\n.*\n +name (\S+)", commands)
        assert needed and all(name.startswith("/usr/lib/") for name in needed)


@pytest.mark.targets(MAC_ARM)
def test_the_signatures_match_the_code(package):
    """Apple's processors run nothing unsigned. The signature holds a hash of each page."""
    code_directory_magic = bytes.fromhex("fade0c02")
    for binary in package.library, package.command:
        start = int(re.search(r"LC_CODE_SIGNATURE\n.*\n +dataoff (\d+)", load_commands(binary))[1])
        content = binary.read_bytes()
        directory = content[content.index(code_directory_magic, start) :]
        hashes_at, page_count, signed_size = struct.unpack_from(">I8xII", directory, 16)
        page_size = 2 ** directory[39]

        signed = content[:signed_size]
        pages = [signed[at : at + page_size] for at in range(0, signed_size, page_size)]
        assert (signed_size, page_count) == (start, len(pages))
        assert directory[hashes_at:].startswith(
            b"".join(hashlib.sha256(page).digest() for page in pages)
        )


def test_pkg_config_gives_a_program_its_rpath(package):
    commands = load_commands(package.build(ROOT / "tests/c/harness.c"))
    assert "name @rpath/libgamicscan.1.dylib" in commands
    assert any(
        package.library.parent.samefile(path)
        for path in re.findall(r"path (/.+) \(offset", commands)
    )
