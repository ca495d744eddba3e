"""A backend, packed for another process."""

import importlib.util
import pickle
import sys
from types import ModuleType
from typing import NamedTuple, Self

from ..errors import InputError
from ..plugins.backend import Backend


class PickledBackend(NamedTuple):
    module: str
    file: str | None  # pytest, for one, loads modules under names that cannot be imported
    pickled: bytes

    @classmethod
    def of(cls, backend: Backend) -> Self:
        module = type(backend).__module__
        try:
            if module == "__main__":
                raise pickle.PicklingError("it is defined in the main script")
            return cls(module, getattr(sys.modules.get(module), "__file__", None), pickle.dumps(backend))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"the backend {backend.name} cannot be sent to a child process ({error}); "
                "define it at the top level of a module, and keep no solver objects in it"
            ) from None

    def open(self) -> Backend:
        try:
            importlib.import_module(self.module)
        except ModuleNotFoundError:
            spec = importlib.util.spec_from_file_location(self.module, self.file) if self.file else None
            if spec is None or spec.loader is None:
                raise
            package = self.module.partition(".")[0]
            sys.modules.setdefault(package, ModuleType(package))
            sys.modules[self.module] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(sys.modules[self.module])
        return pickle.loads(self.pickled)
