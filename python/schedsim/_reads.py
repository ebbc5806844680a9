"""Finds the code and the environment variables that a policy has used, so that a sweep knows when to run it again."""

from __future__ import annotations

import os
import sys
from typing import Any

_INSTALLED = ("site-packages", "dist-packages")
_LIBRARY, _OWN = (os.path.join(os.path.dirname(os.path.realpath(path)), "") for path in (os.__file__, __file__))

_code: set[str] = set()
variables: set[str] = set()
absent: set[str] = set()
"""Where an import that failed would have found its module."""


class _LastFinder:
    @staticmethod
    def find_spec(name: str, folders: Any = None, target: Any = None) -> None:
        frame: Any = sys._getframe(1)
        while frame.f_back and "importlib" in frame.f_code.co_filename:
            frame = frame.f_back
        caller = frame.f_code.co_filename
        builtin = caller.startswith("<") or os.path.realpath(caller).startswith(_LIBRARY) and not _package_of(caller)
        if not (builtin or os.path.realpath(caller).startswith(_OWN)):
            places = [folder for folder in folders or sys.path if isinstance(folder, str)]
            stems = [os.path.abspath(os.path.join(folder, name.split(".")[-1])) for folder in places]
            absent.update(stem + ending for stem in stems for ending in ("", ".py"))


def watch() -> None:
    """From now on, notes the variables read, the imports that fail, and the code that runs without being a module."""

    def audit(event: str, args: tuple[Any, ...]) -> None:
        path = getattr(args[0], "co_filename", "") if event == "exec" else args[0] if event == "open" else ""
        if isinstance(path, (str, os.PathLike)) and str(path).endswith(".py"):
            _code.add(os.path.abspath(path))

    def read(environment: Any, name: str) -> Any:
        if isinstance(name, str):
            variables.add(name)
        return plain.__getitem__(environment, name)

    def listed(environment: Any) -> Any:
        variables.add("*")
        return plain.__iter__(environment)

    finders: list[Any] = sys.meta_path
    if _LastFinder in finders:
        return
    plain: Any = type(os.environ)
    os.environ.__class__ = type(plain.__name__, (plain,), {"__getitem__": read, "__iter__": listed})
    sys.addaudithook(audit)
    finders.append(_LastFinder)


def code_used(script: str) -> tuple[set[str], set[str]]:
    """The user's own files, wherever they lie, and the installed packages. Python's own library is neither."""
    modules: dict[str, Any] = dict(sys.modules)
    # A module takes its place once it has run, so those before `site` came with the interpreter's start.
    names = list(modules)[list(modules).index("site") + 1:] if "site" in modules else list(modules)
    loaded = {path for name in names if isinstance(path := getattr(modules[name], "__dict__", {}).get("__file__"), str)}
    own, packages = set(), set()
    for path in [os.path.realpath(found) for found in loaded | _code]:
        # A module may lie in a zip file.
        while not os.path.exists(path):
            path = os.path.dirname(path)
        if path.startswith(_OWN) or not os.path.isfile(path):
            continue
        package = _package_of(path)
        if package is not None and package != _package_of(script):
            packages.add(package)
        elif package is not None or not path.startswith(_LIBRARY):
            own.add(path)
    return own, packages


def _package_of(path: str) -> str | None:
    parts = path.split(os.sep)
    return next((os.sep.join(parts[: at + 2]) for at, part in enumerate(parts) if part in _INSTALLED), None)
