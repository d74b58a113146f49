"""Replaces classes in the modules of some packages, whether those are imported already or later."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class Patch:
    """`replacements` gives the class for each original. It is called for each of the `packages`, once that is there."""

    def __init__(self, packages: Sequence[str], replacements: Callable[[str], dict[type, type]]) -> None:
        self._packages, self._replacements = packages, cache(replacements)

    def apply(self) -> None:
        sys.meta_path.insert(0, self)
        self._swap(backwards=False)

    def undo(self) -> None:
        if self in sys.meta_path:
            sys.meta_path.remove(self)
        self._swap(backwards=True)

    def _swap(self, backwards: bool) -> None:
        for package in filter(sys.modules.get, self._packages):
            modules = list(_submodules(package))
            for original, replacement in self._replacements(package).items():
                old, new = (replacement, original) if backwards else (original, replacement)
                for module in modules:
                    if getattr(module, "__dict__", {}).get(original.__name__) is old:
                        setattr(module, original.__name__, new)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        """As a finder of modules, it leaves the finding to the others, and follows the loading of a package."""
        if name not in self._packages:
            return None
        others = (finder for finder in sys.meta_path if finder is not self and hasattr(finder, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in others)), None)
        if spec and spec.loader:
            spec.loader = _Followed(spec.loader, lambda: self._swap(backwards=False))  # type: ignore[assignment]
        return spec


def _submodules(package: str) -> Iterator[ModuleType]:
    """Those that are imported. A search of all `sys.modules` would take longer than a short script does."""
    for name in [f"{package}.{attribute}" for attribute in vars(sys.modules[package])]:
        if module := sys.modules.get(name):
            yield module
            if hasattr(module, "__path__"):
                yield from _submodules(name)


class _Followed:
    """A loader that calls `then` once its module has run."""

    def __init__(self, loader: Any, then: Callable[[], None]) -> None:
        self._loader, self._then = loader, then

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        module.__loader__ = module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        self._then()
