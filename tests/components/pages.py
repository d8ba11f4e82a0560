"""Asking the server for a page without a browser."""

import base64
import importlib
import json
from urllib.parse import parse_qsl

import numpy as np
import plotly.graph_objects as go

from components.frame.respond import Request, respond
from components.frame.state import edited
from demography.progress import quiet

_MODULES = {"dash_html_components": "dash.html", "dash_core_components": "dash.dcc"}


class Shown:
    def __init__(self, query="", good=None, job=False):
        """With `job`, slow work is done, as it is in the background."""
        edits = dict(parse_qsl(query, keep_blank_values=True)) if isinstance(query, str) else query
        reply = json.loads(respond(Request(1, good or {}, edits), quiet if job else None))
        self.reply, self.regions = reply, reply["regions"]
        self.state = edited(edited(good or {}, edits), reply["changes"])
        self.problems = text_of(reply["uncached"].get("problems", ""))
        self.file = reply["file"] and base64.b64decode(reply["file"]["data"])

    def then(self, query, job=False):
        return Shown(query, self.state, job)

    def press(self, text):
        button = next(node for node in self.nodes("Button") if text_of(node) == text)
        return self.then(json.loads(button["props"]["data-edits"]))

    def nodes(self, kind=None):
        found = (node for region in self.regions.values() for node in walk(region))
        return [node for node in found if kind in (None, node["type"])]

    @property
    def lambda_(self):
        return text_of(next(node for node in self.nodes("Span") if node["props"].get("id") == "lambda"))

    @property
    def text(self):
        """The view, without the definitions at its foot."""
        *parts, _words = self.regions["view"]["props"]["children"]
        return " ".join(map(text_of, parts))

    @property
    def figures(self):
        return [node["props"]["figure"] for node in self.nodes("Graph")]

    def check(self):
        """Every node is one that Dash's classes accept, and every figure fits plotly's schema."""
        for node in self.nodes():
            module = importlib.import_module(_MODULES.get(node["namespace"], node["namespace"]))
            getattr(module, node["type"])(**{k: v for k, v in node["props"].items() if k != "children"})
        for figure in self.figures:
            go.Figure(figure, _validate=True)
        ids = [json.dumps(node["props"]["id"]) for node in self.nodes() if "id" in node["props"]]
        assert len(ids) == len(set(ids))
        return self.sound()

    def sound(self):
        assert self.problems == ""
        assert "fault in Vital Rates" not in self.text
        assert not {"nan", "inf", "nan%"} & {word.strip(".,()") for word in self.text.split()}
        return self


def uploaded(name, content):
    """The value of an upload's key."""
    return json.dumps([{"name": name, "size": len(content), "data": base64.b64encode(content).decode()}])


def walk(node):
    if isinstance(node, dict):
        yield node
        for child in node["props"].get("children", []):
            yield from walk(child)


def text_of(node):
    if isinstance(node, str):
        return node
    gap = "" if node["props"].get("className") == "prose" else " "  # one text, cut at its marked terms
    return gap.join(map(text_of, node["props"].get("children", [])))


def values(typed):
    """An array from plotly's binary form."""
    flat = np.frombuffer(base64.b64decode(typed["bdata"]), typed["dtype"])
    return flat.reshape([int(n) for n in typed["shape"].split(",")]) if "shape" in typed else flat
