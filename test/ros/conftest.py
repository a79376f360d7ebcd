import pytest


@pytest.fixture
def graph(tmp_path):
    from graph import Graph

    with Graph(tmp_path) as made:
        yield made
