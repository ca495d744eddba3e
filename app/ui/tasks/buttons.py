"""From a pressed button to its task."""

from typing import Literal, TypeAlias

from diaby.core.errors import InputError

from . import series, single
from .answer import Answer, Job
from .data import Question, Series
from .settings import PickedSettings

Button: TypeAlias = Literal["solve", "bound", "model"]

_FOR_ONE_INSTANCE = {"solve": single.solve, "bound": single.bound, "model": single.build_model}


def press(button: Button, question: Question, settings: PickedSettings, job: Job) -> Answer:
    """The data is read afresh, so that the answer is to what the form held when the button was pressed."""
    data = question.entry.read()
    if data is None:
        raise InputError("There is no data yet. Upload or paste some in step 1, or pick an example.")
    if isinstance(data, Series):
        return series.replicate(data, settings, job, model_only=button == "model")
    return _FOR_ONE_INSTANCE[button](data.with_rules(question.rules), settings, job)
