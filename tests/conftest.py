import shutil

import pytest
from hypothesis import HealthCheck, settings

import o2pdb
from o2pdb.demo.experiment import write_experiment
from o2pdb.demo.scoring import mark_clear

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """A folder of six small simulated gels, not yet run, and their truth. Do not change it."""
    folder = tmp_path_factory.mktemp("simulated")
    return folder, mark_clear(write_experiment(folder, seed=7, gels=6, size=400, proteins=200))


@pytest.fixture(scope="session")
def truth(simulated):
    return simulated[1]


@pytest.fixture(scope="session")
def analysed(simulated, tmp_path_factory):
    """The simulated gels after a run. Do not change it."""
    folder = shutil.copytree(simulated[0], tmp_path_factory.mktemp("analysed") / "gels")
    project = o2pdb.open(folder)
    project.run(reference="control-1")
    return project


@pytest.fixture
def fresh(simulated, tmp_path):
    """A project of one's own that has not been run."""
    return o2pdb.open(shutil.copytree(simulated[0], tmp_path / "fresh gels [é]"))


@pytest.fixture
def project(analysed, tmp_path):
    """An analysed project of one's own."""
    return o2pdb.open(shutil.copytree(analysed.path, tmp_path / "my gels [é]"))
