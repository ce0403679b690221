import functools
import os
import shutil

import pytest
from packages import COMPILERS, LINUX, Package
from support import FIXTURES

CHOSEN = os.environ["GSCAN_TARGETS"].split()


def pytest_configure(config):
    config.addinivalue_line("markers", "targets(*names): the targets that a test applies to")


def pytest_generate_tests(metafunc):
    if "target" in metafunc.fixturenames:
        marker = metafunc.definition.get_closest_marker("targets")
        metafunc.parametrize("target", marker.args if marker else list(COMPILERS))


def pytest_collection_modifyitems(config, items):
    def is_chosen(item):
        return "target" not in item.fixturenames or item.callspec.params["target"] in CHOSEN

    config.hook.pytest_deselected(items=[item for item in items if not is_chosen(item)])
    items[:] = filter(is_chosen, items)


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    return functools.cache(lambda target: Package(target, tmp_path_factory.mktemp(target)))


@pytest.fixture
def package(unpacked, target):
    return unpacked(target)


@pytest.fixture
def reference(unpacked):
    return unpacked(LINUX)


@pytest.fixture
def files(tmp_path, monkeypatch):
    """The working folder, with the test writer's files in it."""
    folder = shutil.copytree(FIXTURES, tmp_path / "files", ignore=shutil.ignore_patterns("*.json"))
    monkeypatch.chdir(folder)
    return folder
