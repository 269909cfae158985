import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from algconn._cli import main
from algconn._config import resolve
from algconn._context import Context
from algconn._journal import Journal

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture
def context_for():
    """Makes a context from a config and a seed."""
    return lambda config=None, seed=0: Context(
        resolve(config), np.random.default_rng(seed), Journal()
    )


@pytest.fixture
def context(context_for):
    return context_for()


@pytest.fixture
def file(tmp_path):
    """Writes text or bytes to a named file, and returns its path."""

    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def command(capsys):
    """Runs the command line, and returns its status, standard output and standard error."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
