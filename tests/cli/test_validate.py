from support.commands import cli
from support.open2dprot_files import small_project, write


def test_validate_names_each_faulty_file_and_imports_nothing(tmp_path):
    files = small_project()
    folder = write(tmp_path, files)
    result = cli("validate", folder)
    assert (result.exit_code, result.stdout.count("spots")) == (0, 5)
    write(folder, {"b-SSF.xml": "<SSF>", "c-SPF.xml": files["c-SPF.xml"].replace(">29<", ">99<")})
    result = cli("validate", *sorted(folder.iterdir()))
    assert result.exit_code == 2
    assert "b-SSF.xml, line 1: this is not well-formed" in result.stderr
    assert "c-SPF.xml, line 10: the spot list of 'c' has no spot 1 at" in result.stderr
    assert "a-SSF.xml" in result.stdout
    assert sorted(path.name for path in folder.iterdir()) == sorted(files)
