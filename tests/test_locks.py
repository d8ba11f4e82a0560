"""The lock files satisfy the requirements on every platform. `make lock` mends a failure here."""

import re
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = {"run": [], "oldest": ["redis"], "dev": ["redis", "dev"]}
PLATFORMS = {
    "linux": {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
    "macos": {"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"},
    "windows": {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
}
INSTALLED = {(canonicalize_name(one.name), Version(one.version)): one for one in metadata.distributions()}


def lines(name):
    stripped = (line.partition("#")[0].strip() for line in (ROOT / name).read_text("utf-8").splitlines())
    return [line for line in stripped if line]


def applying(texts, platform, extras=()):
    settings = [PLATFORMS[platform] | {"extra": extra} for extra in ("", *extras)]
    return [
        one for one in map(Requirement, texts) if not one.marker or any(map(one.marker.evaluate, settings))
    ]


def required(lock, platform):
    optional = [text for extra in EXTRAS[lock] for text in PROJECT["optional-dependencies"][extra]]
    found = applying(lines("requirements.txt") + optional, platform)
    return [one for one in found if one.name != PROJECT["name"]]


def pins(lock, platform):
    found = applying(lines(f"locks/{lock}.txt"), platform)
    return {canonicalize_name(one.name): Version(next(iter(one.specifier)).version) for one in found}


@pytest.mark.parametrize("platform", PLATFORMS)
@pytest.mark.parametrize("lock", EXTRAS)
def test_the_pins_satisfy_the_requirements_and_theirs(lock, platform):
    """What a pin requires in its turn is known only where that very version is installed."""
    pinned, waiting, seen = pins(lock, platform), required(lock, platform), set()
    while waiting:
        if (one := waiting.pop()) in seen:
            continue
        seen.add(one)
        name = canonicalize_name(one.name)
        assert name in pinned and pinned[name] in one.specifier, f"{one} is not met. Run: make lock"
        if installed := INSTALLED.get((name, pinned[name])):
            waiting += applying(installed.requires or [], platform, one.extras)


def test_the_oldest_pins_are_the_lower_bounds():
    pinned = pins("oldest", "linux")
    for one in required("oldest", "linux"):
        bounds = [Version(clause.version) for clause in one.specifier if clause.operator == ">="]
        assert bounds == [pinned[canonicalize_name(one.name)]], f"{one} is not tested at its lower bound."


def test_users_run_the_versions_that_are_tested():
    for platform in PLATFORMS:
        assert pins("run", platform).items() <= pins("dev", platform).items()


@pytest.mark.parametrize("lock", EXTRAS)
def test_a_lock_holds_exact_versions_and_no_address(lock):
    assert "/" not in (ROOT / "locks" / f"{lock}.txt").read_text("utf-8")
    for line in lines(f"locks/{lock}.txt"):
        assert re.fullmatch(r"[\w-]+==[\w.]+( ; .+)?", line)
