import shutil

import pytest
from hypothesis import HealthCheck, settings

import o2pdb
from o2pdb.demo.benchmark_coverage import write_blots
from o2pdb.demo.experiment import write_experiment
from o2pdb.demo.scoring import mark_clear
from o2pdb.pipeline.executors.tuning import tune_process
from o2pdb.store import database
from o2pdb.workspace.files import replacing
from support import lcms_files, masks, table_projects
from support.commands import cli
from support.open2dprot_files import small_project, write
from support.open2dprot_projects import imported, project_of
from support.projects import copy_of
from support.standards import LEAST

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
tune_process()  # as the commands do, for the time that it saves


@pytest.fixture(scope="session")
def blank_database(tmp_path_factory):
    path = tmp_path_factory.mktemp("blank") / "csd.duckdb"
    database._create(path)
    return path


@pytest.fixture(autouse=True)
def copied_schema(request, blank_database, monkeypatch):
    """Making a database takes half a second, so all but the store's own tests get a copy."""

    def copy(path):
        with replacing(path, overwrite=False) as partial:
            shutil.copyfile(blank_database, partial)

    if request.path.parent.name != "store":
        monkeypatch.setattr(database, "_create", copy)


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


@pytest.fixture(scope="session")
def masked(analysed, tmp_path_factory):
    """The same with one Rspot masked on all treated gels, and its id. Do not change it."""
    project = copy_of(analysed, tmp_path_factory.mktemp("masked"))
    rspot = masks.central_rspot(project)
    places = {sample: masks.place_of(project, rspot, sample) for sample in masks.TREATED}
    for sample, place in places.items():
        project.edit("mask", sample=sample, polygon=masks.square(*place))
    project.run()
    return project, rspot


@pytest.fixture(scope="session")
def blotted(tmp_path_factory):
    """A simulated stain and two blots after a run, and their truth. Do not change it."""
    folder = tmp_path_factory.mktemp("blotted")
    truth = write_blots(folder, 1, {"rabbit": 0.7, "goat": 0.35}, size=700)
    project = o2pdb.open(folder)
    project.run()
    return project, truth


@pytest.fixture
def fresh(simulated, tmp_path):
    """A project of one's own that has not been run."""
    return o2pdb.open(shutil.copytree(simulated[0], tmp_path / "fresh gels [é]"))


@pytest.fixture
def project(analysed, tmp_path):
    """An analysed project of one's own."""
    return copy_of(analysed, tmp_path, "my gels [é]")


@pytest.fixture(scope="session")
def small_csd(tmp_path_factory):
    """The CSD file of the small Open2Dprot project."""
    folder = tmp_path_factory.mktemp("csd")
    project = project_of(folder, small_project())
    project.run()
    project.export("csd", folder / "csd.xml")
    return folder / "csd.xml"


@pytest.fixture(scope="session")
def sparse(tmp_path_factory):
    """An imported project with no images and only the mandatory metadata. Do not change it."""
    folder = tmp_path_factory.mktemp("sparse")
    project = imported(folder / "p", write(folder / "old", small_project()))
    project.run()
    write(project.path, {"o2pdb.toml": LEAST})
    return project


@pytest.fixture
def new(tmp_path):
    """A project that holds nothing yet."""
    return o2pdb.open(tmp_path / "new [é]")


@pytest.fixture(scope="session")
def peak_lists(tmp_path_factory):
    """A project with a sample from each format of peak list. Do not change it."""
    folder = tmp_path_factory.mktemp("peaks")
    project = o2pdb.open(folder / "project")
    files = lcms_files.PEAK_LISTS.items()
    project.import_files(*(lcms_files.write(folder / name, text) for name, text in files))
    return project


@pytest.fixture(scope="session")
def four_spots(tmp_path_factory):
    """A project from a table of four spots, not normalised. Do not change it."""
    folder = tmp_path_factory.mktemp("four")
    return table_projects.imported(folder, table_projects.FOUR_SPOTS, normalize="none")


@pytest.fixture
def small_table(four_spots, tmp_path):
    """The same, of one's own."""
    return copy_of(four_spots, tmp_path, four_spots.path.name)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The folder that the command demo wrote. Do not change it."""
    folder = tmp_path_factory.mktemp("demo") / "demo-project"
    done = cli("demo", folder)
    assert done.exit_code == 0, done.stderr
    assert done.stdout.endswith(f'o2pdb view "{folder}"\n')
    return folder
