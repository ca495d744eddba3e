"""A QAP from the parts that hold its costs. Its names are taken out of the other parts."""

from dataclasses import replace

from diaby.core.errors import InputError
from diaby.core.model.indexing import Array
from diaby.core.plugins.format import Request
from diaby.core.runtime.text import counted
from diaby.problems.qap import QAP

from .. import _keys, _plain
from . import matrices, naming, tabular
from .choosing import Layout, holds_points
from .matrices import Grid
from .parts import Matrix, Part, Places


def qap(layout: Layout, beside_flows: list[Part], beside_distances: list[Part], request: Request, title: str) -> QAP:
    """The QAP. If it is in one file, the two lists of other parts are the same list."""
    if holds_points(layout.flow):
        raise InputError(f"{layout.flow.place} holds points, which cannot be flows")
    flow, distance = _grids(layout, request)
    if holds_points(layout.distance):
        matrices.check_metric(beside_distances, distance.how)
    words_for_sites = _keys.PLACE if beside_flows is beside_distances else frozenset()
    facilities = naming.take_names(beside_flows, len(flow.values), _keys.FACILITY, not_of=words_for_sites)
    sites = naming.take_names(beside_distances, len(distance.values), _keys.PLACE, not_of=_keys.FACILITY)
    instance = QAP(
        flow.values,
        distance.values,
        _fixed_costs(layout.fixed),
        labels=flow.names or facilities,
        site_labels=distance.names or sites,
    )
    said = [
        f"{counted(instance.size, 'facility', 'facilities')} on {counted(instance.place_count, 'site')}, {title}",
        f"flows{_source(layout.flow)}: {flow.how}",
        f"distances{_source(layout.distance)}: {distance.how}",
    ]
    if layout.fixed:
        said.append(f"fixed costs{_source(layout.fixed)}")
    instance.reading = "; ".join(said)
    return instance


def _grids(layout: Layout, request: Request) -> tuple[Grid, Grid]:
    """The flows and the distances. If either is a table, both go to the table reader, which then knows their roles."""
    if tabular.is_for_tables(layout.flow, request) or tabular.is_for_tables(layout.distance, request):
        return _from_tables(layout, request)
    flow_request = request
    if isinstance(layout.distance, Places):  # then the options speak of the points
        flow_request = Request(request.problems)
    return matrices.grid(layout.flow, "flow", flow_request), matrices.grid(layout.distance, "distance", request)


def _from_tables(layout: Layout, request: Request) -> tuple[Grid, Grid]:
    if layout.fixed:  # whose rows could not be matched to facilities that a list names in any order
        raise InputError("beside fixed costs, the flows and the distances must be square matrices of numbers")
    found = tabular.from_tables([layout.flow, layout.distance], replace(request, problem=QAP.problem))
    assert isinstance(found, QAP)
    flow_how, _, distance_how = (found.reading or "").partition("flows: ")[2].partition("; distances: ")
    flow = Grid(found.flow, found.labels, flow_how or _plain.symmetry(found.flow))
    return flow, Grid(found.distance, found.site_labels, distance_how or _plain.symmetry(found.distance))


def _fixed_costs(part: Part | None) -> Array | None:
    if part is None:
        return None
    if not isinstance(part, Matrix):
        raise InputError(f"{part.place} must be a matrix of numbers, with a row for each facility")
    return part.values


def _source(part: Part) -> str:
    return f" from {part.place}" if part.path else ""
