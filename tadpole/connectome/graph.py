"""Tables of cells and connections as a NetworkX graph."""

import math
from typing import Any

import networkx as nx
import pandas as pd


def as_graph(cells: pd.DataFrame, connections: pd.DataFrame) -> nx.DiGraph:
    """A node for each cell's number and an edge from each `pre` to its `post`, with what is known of them."""
    cells = cells.filter(["label", "name", "type", "side", "x_um", "y_um", "z_um"])
    connections = connections.drop(columns=["pre_name", "post_name"], errors="ignore")
    graph = nx.DiGraph()
    graph.add_nodes_from(zip(cells.index.tolist(), _records(cells), strict=True))
    graph.add_edges_from((values.pop("pre"), values.pop("post"), values) for values in _records(connections))
    return graph


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows without their unknown values, since not every reader takes NaN."""
    return [
        {key: value for key, value in row.items() if not (isinstance(value, float) and math.isnan(value))}
        for row in frame.to_dict("records")
    ]
