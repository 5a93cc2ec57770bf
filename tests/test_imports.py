from graphlib import TopologicalSorter

import grimp


def test_no_module_imports_itself_by_any_way_round():
    """import-linter compares siblings, and so misses a circle through a package's `__init__`."""
    graph = grimp.build_graph("hsaudio", "hsaudio_plugins", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert "hsaudio.workspace.api" in imports["hsaudio"]  # imports for types alone count
    TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle
