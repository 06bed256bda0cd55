import pytest

pytest.register_assert_rewrite('running', 'pages')

import specimens  # noqa: E402


@pytest.fixture(scope='session')
def alloy(tmp_path_factory):
    return specimens.save(tmp_path_factory.mktemp('alloy') / 'alloy.pos')


@pytest.fixture
def out(tmp_path):
    return tmp_path / 'out'
