from diaby_scipy import Scipy

from diaby import registry
from diaby.testing import BackendConformance


class TestScipy(BackendConformance):
    backend = Scipy()
    option = ("primal_feasibility_tolerance", "1e-8")


def test_installing_it_is_enough():
    assert isinstance(registry.backend("scipy"), Scipy)
