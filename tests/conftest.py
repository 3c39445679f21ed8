import pytest
from helpers import Outcome

from shakemap_fvg import load_scenario, run
from shakemap_fvg.cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code, *capsys.readouterr())

    return call


@pytest.fixture(scope="session")
def friuli():
    return run(load_scenario("friuli-mw6.7"))


@pytest.fixture(scope="session")
def friuli_folder(friuli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs") / "friuli"
    friuli.write(folder)
    return folder
