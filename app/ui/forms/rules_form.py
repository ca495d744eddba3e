"""The rules. Everything in them is picked from the instance's own names, so nobody has to count."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple, TypeAlias

from nicegui import ui

from diaby.core.errors import DiabyError
from diaby.core.plugins.instance import Instance
from diaby.core.runtime.text import printable

from ...reports import wording
from ..tasks.data import Data, Series
from ..tasks.rules import PairKind, PairRule, PickedRules
from ..threads import in_thread
from ..widgets import FIELD, box, quiet_button, show_error

Options: TypeAlias = dict[str, str]
"""For each word that a command would be given, what the list shows."""


_OPTIONAL = 'clearable placeholder="not set"'


class _Phrasing(NamedTuple):
    """How a rule on two things is offered."""

    button: str
    first_label: str
    second_label: str


_PHRASINGS: dict[PairKind, _Phrasing] = {
    "fix": _Phrasing("Pin", "Pin", "to {place}"),
    "forbid": _Phrasing("Forbid", "Keep", "out of {place}"),
    "before": _Phrasing("Order", "Put", "before"),
}


class _PairFields(NamedTuple):
    """One line of the form."""

    kind: PairKind
    line: ui.element
    first: ui.select
    second: ui.select


class RulesForm:
    """Rules outlast an edit of the data, for as long as it has the names that they speak of."""

    def __init__(self, on_edit: Callable[[], None]) -> None:
        self._on_edit = on_edit
        self._instance: Instance | None = None
        self._items: Options = {}
        self._places: Options = {}
        self._pairs: list[_PairFields] = []

        self._only_for_one = ui.label("Rules are for one instance, not for replications.").classes("aside")
        self._only_for_one.set_visibility(False)
        with box("stack") as self._form:
            with box("fields narrow") as self._ends:
                self._start = _picker("Start", {}, self._edited).props(_OPTIONAL)
                self._end = _picker("End", {}, self._end_edited).props(_OPTIONAL)
            with box("buttons centred"):
                self._open = ui.checkbox("Open route (no way back)", on_change=self._edited).props("dense")
                self._maximize = ui.checkbox("Maximise", on_change=self._edited).props("dense")
            self._pair_lines = box("stack")
            with box("buttons"):
                for kind, phrasing in _PHRASINGS.items():
                    quiet_button(phrasing.button, "add").props("dense").on_click(partial(self._add_pair, kind))
        # It stays until it is dismissed, since the rules may have gone while the user was looking at the data.
        with box("banner open dismissable") as self._notice:
            ui.label("Rules that did not fit the data were removed.")
            ui.button("OK", on_click=lambda: self._notice.set_visibility(False)).props("flat dense")
        self._notice.set_visibility(False)
        self._complaint = box("stack")

    def picked(self) -> PickedRules:
        """What the form holds now."""
        return PickedRules(
            start=self._start.value,
            end=self._end.value,
            open=bool(self._open.value),
            maximize=bool(self._maximize.value),
            pairs=tuple(PairRule(pair.kind, pair.first.value, pair.second.value) for pair in self._pairs),
        )

    async def offer(self, data: Data | Series) -> None:
        """Offer the names of newly read data, and drop the rules that it has no place for."""
        self._form.set_visibility(isinstance(data, Data))
        self._only_for_one.set_visibility(isinstance(data, Series))
        if isinstance(data, Series):
            self._instance = None
            self._complaint.clear()
            return

        before = self.picked()
        self._instance = data.instance
        self._items = _item_options(data.instance)
        self._places = _place_options(data.instance)
        self._offer_ends(data.instance.is_tour)
        for pair in list(self._pairs):
            self._offer_in_pair(pair)
        if self.picked() != before:
            self._notice.set_visibility(True)
        await self._check()

    def _offer_ends(self, is_tour: bool) -> None:
        self._ends.set_visibility(is_tour)
        self._open.set_visibility(is_tour)
        if not is_tour:
            self._open.set_value(False)
        for field in (self._start, self._end):
            _set_options(field, self._items if is_tour else {})

    def _offer_in_pair(self, pair: _PairFields) -> None:
        second_options = self._second_options(pair.kind)
        still_fits = pair.first.value in (None, *self._items) and pair.second.value in (None, *second_options)
        if not still_fits:
            self._drop_pair(pair)
            return
        _set_options(pair.first, self._items)
        _set_options(pair.second, second_options)
        pair.second.set_label(self._second_label(pair.kind))

    def _second_options(self, kind: PairKind) -> Options:
        return self._items if kind == "before" else self._places

    def _second_label(self, kind: PairKind) -> str:
        place = self._instance.place_word if self._instance else "place"
        return _PHRASINGS[kind].second_label.format(place=place)

    async def _add_pair(self, kind: PairKind) -> None:
        with self._pair_lines, box("rule") as line:
            first = _picker(_PHRASINGS[kind].first_label, self._items, self._edited)
            second = _picker(self._second_label(kind), self._second_options(kind), self._edited)
            remove = ui.button(icon="close").props('flat round dense aria-label="Remove this rule"')
        pair = _PairFields(kind, line, first, second)
        self._pairs.append(pair)
        remove.on_click(partial(self._remove_pair, pair))
        await self._edited()

    async def _remove_pair(self, pair: _PairFields) -> None:
        self._drop_pair(pair)
        await self._check()

    def _drop_pair(self, pair: _PairFields) -> None:
        self._pairs.remove(pair)
        pair.line.delete()
        self._on_edit()

    async def _end_edited(self) -> None:
        """A route with an end is open, so the box may not say otherwise."""
        has_an_end = self._end.value is not None
        if has_an_end:
            self._open.set_value(True)
        self._open.set_enabled(not has_an_end)
        await self._edited()

    async def _edited(self) -> None:
        self._on_edit()
        await self._check()

    async def _check(self) -> None:
        """Say at once if the rules contradict each other, or those that the data comes with."""
        instance = self._instance
        rules = self.picked()
        complaint = None
        if instance is not None and rules.is_complete:
            try:
                await in_thread(partial(rules.added_to, instance))
            except DiabyError as error:
                complaint = error
        is_still_so = instance is self._instance and rules == self.picked()
        if is_still_so and not self._complaint.is_deleted:
            with self._complaint.clear():
                if complaint:
                    show_error(complaint)


def _picker(label: str, options: Options, on_change: Callable[[], Awaitable[None]]) -> ui.select:
    """A list that narrows as the user types, since it may hold a thousand names."""
    return ui.select(options, label=label, with_input=True, on_change=on_change).props(FIELD)


def _set_options(field: ui.select, options: Options) -> None:
    field.set_options(options, value=field.value if field.value in options else None)


def _item_options(instance: Instance) -> Options:
    return _options(instance.labels, instance.size, instance.item_word)


def _place_options(instance: Instance) -> Options:
    if instance.is_tour:
        return {str(position): wording.ordinal(position) for position in range(1, instance.size + 1)}
    return _options(instance.site_labels, instance.place_count, instance.place_word)


def _options(labels: tuple[str, ...] | None, count: int, word: str) -> Options:
    if labels:
        return {label: printable(label) for label in labels}
    return {str(number): f"{word} {number}" for number in range(1, count + 1)}
