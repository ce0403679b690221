"""What the documented CMake commands choose by themselves."""

import json

import pytest
from support import PREFIX, ROOT, need, run


@pytest.mark.parametrize(
    ("choice", "is_optimised"), [([], True), (["-DCMAKE_BUILD_TYPE=Debug"], False)]
)
def test_sources_are_optimised_unless_a_build_type_is_named(choice, is_optimised, tmp_path):
    need("cmake")
    settings = f"-DGSCAN_PREBUILT_DIR={PREFIX}/lib", "-DCMAKE_EXPORT_COMPILE_COMMANDS=ON"
    run("cmake", "-S", ROOT, "-B", tmp_path, *settings, *choice)
    compiled = json.loads((tmp_path / "compile_commands.json").read_text())
    assert {" -O3" in each["command"] for each in compiled} == {is_optimised}
