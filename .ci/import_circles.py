"""Fails if modules import each other in a circle, even if only for type checking or inside a function."""

import sys
from graphlib import CycleError, TopologicalSorter

import grimp

graph = grimp.build_graph("hybridocr", cache_dir=None)
try:
    TopologicalSorter({module: graph.find_modules_directly_imported_by(module) for module in graph.modules}).prepare()
except CycleError as error:
    sys.exit("These modules import each other in a circle: " + " <- ".join(error.args[1]))
