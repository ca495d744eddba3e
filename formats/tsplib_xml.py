"""TSPLIB's XML form: a vertex for each city, holding an edge to each city that it reaches, counted from 0."""

import re
from collections.abc import Sequence
from html import escape
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Format, Request, Source
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable, quoted
from diaby.problems._checks import check_room
from diaby.problems.tsp import TSP

from . import _plain

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

_ROOT = "travellingSalesmanProblemInstance"


class TsplibXml(Format):
    name = "tsplib-xml"
    title = "TSPLIB XML"
    extensions = (".xml",)
    rank = -1

    def recognises(self, source: Source, request: Request) -> bool:
        return bool(re.match(r"\s*<[?!]|\s*<[\w:]+(?:\s[^<>]*)?>\s*<", source.text))

    def read(self, sources: Sequence[Source], request: Request) -> Instance:
        root = _parse(sources[0])
        vertices = root.findall("{*}graph/{*}vertex")
        if not vertices:
            raise InputError(f"this XML has no <graph> of <vertex> elements, as TSPLIB's <{_ROOT}> does")
        matrix = _matrix(vertices)
        labels = _plain.commented_names(root.findtext("{*}description", "").split("\n"), len(matrix))
        instance = TSP(matrix, name=root.findtext("{*}name", "").strip().removesuffix(".tsp"), labels=labels)
        instance.reading = f"{_plain.cities(len(matrix))}, {self.title}, {_plain.symmetry(matrix)}"
        instance.reading += _plain.missing_arcs(instance.matrix)
        return instance

    def write(self, instance: Instance, extension: str) -> bytes:
        tour = _plain.only_tsp(instance)
        description = "\n".join(_plain.name_comments(tour.labels))
        lines = [
            '<?xml version="1.0" encoding="UTF-8"?>',
            f"<{_ROOT}>",
            f"  <name>{escape(printable(tour.name))}</name>",
            "  <source>diaby</source>",
            f"  <description>{escape(description)}</description>",
            "  <doublePrecision>17</doublePrecision>",
            "  <ignoredDigits>0</ignoredDigits>",
            "  <graph>",
        ]
        for a, row in enumerate(tour.matrix.tolist()):
            edges = (
                f'      <edge cost="{_plain.spell(c)}">{b}</edge>' for b, c in enumerate(row) if a != b and c < inf
            )
            lines += ["    <vertex>", *edges, "    </vertex>"]
        return "\n".join([*lines, "  </graph>", f"</{_ROOT}>\n"]).encode()


def _parse(source: Source) -> "Element":
    from defusedxml import DefusedXmlException, ElementTree

    declared = re.match(rb"""<\?xml[^>]*encoding=["']((?:iso|windows|cp|latin)[\w-]*)""", source.content, re.IGNORECASE)
    if declared and source.guessed_encoding:
        source = Source(source.name, source.content, declared[1].decode())
    try:
        return ElementTree.fromstring(source.text.strip())
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are never expanded") from None
    except ElementTree.ParseError as error:
        raise InputError(f"the XML is broken: {error}") from None


def _matrix(vertices: list["Element"]) -> Array:
    size = len(vertices)
    check_room(size, size)
    matrix = np.full((size, size), np.nan)
    for a, vertex in enumerate(vertices):
        for count, edge in enumerate(vertex, 1):
            place, target = f"vertex {a}, edge {count}", (edge.text or "").strip()
            if edge.tag.rpartition("}")[2] != "edge" or "cost" not in edge.attrib:
                raise InputError(f'{place}: expected <edge cost="...">')
            if not re.fullmatch("[0-9]{1,9}", target) or int(target) >= size:
                raise InputError(f"{place}: it leads to {quoted(target)}, but the vertices are 0 to {size - 1}")
            cost = _plain.number(edge.attrib["cost"].strip(), place)
            if not np.isnan(matrix[a, int(target)]) and matrix[a, int(target)] != cost:
                raise InputError(f"{place}: a second cost to vertex {target}")
            matrix[a, int(target)] = cost
    return np.where(np.isnan(matrix), inf, matrix)
