import pytest
from service import Service


@pytest.fixture(scope="session")
def service():
    with Service("--webhook-allow", "127.0.0.1", "--cors-origins", "https://lims.example") as s:
        yield s
        assert s.run("check").returncode == 0
        assert "crashed" not in s.log.read_text()


@pytest.fixture
def lab(service):
    """An admin of a new lab."""
    return service.lab()
