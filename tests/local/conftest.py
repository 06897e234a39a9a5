from tests.navigation.conftest import explore

__all__ = ["explore"]
