"""The examples in docstrings run."""

import doctest
import importlib
import pkgutil

import restroll


def test_docstring_examples():
    names = [each.name for each in pkgutil.walk_packages(restroll.__path__, "restroll.")]
    modules = [importlib.import_module(name) for name in names if ".migrations." not in name]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) > 0
    assert sum(result.failed for result in results) == 0
