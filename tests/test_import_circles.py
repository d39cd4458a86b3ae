"""No module imports itself by way of others, even under TYPE_CHECKING or inside a function."""

from graphlib import CycleError, TopologicalSorter

import grimp


def circle_in(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_a_circle_is_noticed():
    assert set(circle_in({"a": {"b"}, "b": {"c"}, "c": {"a"}, "d": {"a"}})) == {"a", "b", "c"}


def test_no_import_runs_in_a_circle():
    graph = grimp.build_graph("portal", "divert", "dispatch", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert circle_in(imports) == []
