import pytest

pytest.register_assert_rewrite('installing')

from installing import BUILD, PYTHON, SOURCE, labels_by, main_job, run  # noqa: E402


@pytest.fixture(scope='session')
def expected(tmp_path_factory):
    """The sample's tables, by the checkout's own build."""
    found = main_job([BUILD / 'bin' / 'aptcluster'], tmp_path_factory.mktemp('own'), '--no-figures')
    assert found['clusters.csv'].count('\n') > 5
    return found


@pytest.fixture(scope='session')
def nexus(tmp_path_factory):
    path = tmp_path_factory.mktemp('nexus') / 'sample.nxs'
    run(PYTHON, '-c', 'import sys, nexus_sample as n; n.write(sys.argv[1], compression="gzip")',
        path, PYTHONPATH=f'{SOURCE}/Testing/Python:{BUILD}/share/aptcluster/python')
    return path


@pytest.fixture(scope='session')
def labels():
    return labels_by([PYTHON], BUILD / 'share' / 'aptcluster' / 'python')
