"""TSPLIB's XML form: a vertex for each city, holding an edge to each city that it reaches, counted from 0."""

import re
from collections.abc import Sequence
from html import escape
from math import inf, isnan, nan
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable, quoted
from diaby.problems.shared.arrays import check_room
from diaby.problems.tsp import TSP

from .. import _plain, _xml
from .names import commented_names, name_comments

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ROOT = "travellingSalesmanProblemInstance"
_VERTEX_NUMBER = re.compile("[0-9]{1,9}")


class TsplibXml(Format):
    """The XML form. It claims all XML that no other format has, so that it can say what is lacking."""

    name = "tsplib-xml"
    title = "TSPLIB XML"
    extensions = (".xml",)
    rank = -1

    def recognises(self, source: Source, request: Request) -> bool:
        return _xml.is_xml(source)

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        root = _xml.parse(sources[0])
        vertices = root.findall("{*}graph/{*}vertex")
        if not vertices:
            raise InputError(f"this XML has no <graph> of <vertex> elements, as TSPLIB's <{_ROOT}> does")
        matrix = _matrix(vertices)
        name = root.findtext("{*}name", "").strip().removesuffix(".tsp")
        comments = root.findtext("{*}description", "").split("\n")
        instance = TSP(matrix, name=name, labels=commented_names(comments, len(matrix)))
        instance.reading = f"{_plain.cities(len(matrix))}, {self.title}, {_plain.symmetry(matrix)}"
        instance.reading += _plain.missing_arcs(instance.matrix)
        return instance

    def write(self, instance: Instance, extension: str) -> bytes:
        if not isinstance(instance, TSP):
            raise InputError(f"a {instance.problem}")
        description = "\n".join(name_comments(instance.labels))
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f"<{_ROOT}>",
            f"  <name>{escape(printable(instance.name))}</name>",
            "  <source>diaby</source>",
            f"  <description>{escape(description)}</description>",
            "  <doublePrecision>17</doublePrecision>",
            "  <ignoredDigits>0</ignoredDigits>",
            "  <graph>",
        ]
        for origin, row in enumerate(instance.matrix.tolist()):
            lines.append("    <vertex>")
            for target, cost in enumerate(row):
                if target != origin and cost < inf:
                    lines.append(f'      <edge cost="{_plain.spell(cost)}">{target}</edge>')
            lines.append("    </vertex>")
        lines += ["  </graph>", f"</{_ROOT}>", ""]
        return "\n".join(lines).encode()


def _matrix(vertices: list["Element"]) -> Array:
    """The costs, with `inf` for each edge that is not listed."""
    size = len(vertices)
    check_room(size, size)
    matrix = np.empty((size, size))
    for origin, vertex in enumerate(vertices):
        row = [nan] * size
        for count, edge in enumerate(vertex, 1):
            place = f"vertex {origin}, edge {count}"
            target, cost = _edge(edge, size, place)
            if not isnan(row[target]) and row[target] != cost:
                raise InputError(f"{place}: a second cost to vertex {target}")
            row[target] = cost
        matrix[origin] = row
    return np.where(np.isnan(matrix), inf, matrix)


def _edge(edge: "Element", size: int, place: str) -> tuple[int, float]:
    """Where an edge leads, and its cost."""
    if _xml.tag(edge) != "edge" or "cost" not in edge.attrib:
        raise InputError(f'{place}: expected <edge cost="...">')
    target = (edge.text or "").strip()
    if not _VERTEX_NUMBER.fullmatch(target) or int(target) >= size:
        raise InputError(f"{place}: it leads to {quoted(target)}, but the vertices are 0 to {size - 1}")
    return int(target), _plain.number(edge.attrib["cost"].strip(), place)
