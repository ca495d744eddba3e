"""A backend, packed for another process."""

import importlib.util
import pickle
import sys
from types import ModuleType
from typing import NamedTuple, Self

from ..errors import InputError
from ..plugins.backend import Backend


class PickledBackend(NamedTuple):
    """A backend as bytes, and where its class comes from."""

    module: str
    file: str | None  # pytest, for one, loads modules under names that cannot be imported
    pickled: bytes

    @classmethod
    def of(cls, backend: Backend) -> Self:
        """Pack a backend. A class from a notebook, a script or a function goes with its code."""
        import cloudpickle

        try:
            pickled = cloudpickle.dumps(backend)
        except Exception as error:  # an object's own way of pickling may raise anything
            raise InputError(
                f"the backend {backend.name} cannot be sent to a child process ({error}); keep no solver objects, "
                "locks or open files in it or in the globals that it uses, and make them inside `solve`"
            ) from None
        module = type(backend).__module__
        file = getattr(sys.modules.get(module), "__file__", None)
        return cls(module, file, pickled)

    def open(self) -> Backend:
        """Unpack the backend, in the child."""
        try:
            importlib.import_module(self.module)
        except ModuleNotFoundError:
            self._import_from_file()
        return pickle.loads(self.pickled)

    def _import_from_file(self) -> None:
        if self.file is None:
            return
        spec = importlib.util.spec_from_file_location(self.module, self.file)
        if spec is None or spec.loader is None:
            return
        package = self.module.partition(".")[0]
        sys.modules.setdefault(package, ModuleType(package))
        module = importlib.util.module_from_spec(spec)
        sys.modules[self.module] = module
        spec.loader.exec_module(module)
