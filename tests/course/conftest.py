import pytest

from adi_tools.__main__ import main
from classroom import Class

ROSTER = (
    "Identifier,id,name,Email address\nParticipant 71,00101,Ann Alpha,ann@example.edu\n"
    "Participant 72,00102,Bo Beta,bo@example.edu\nParticipant 73,00103,=1+1 <b>Gamma</b>,\n"
)


@pytest.fixture(scope="session")
def assigned(tmp_path_factory):
    """The folder that `adi assign` makes for three students, by the set's name."""
    base = tmp_path_factory.mktemp("course")
    (base / "roster.csv").write_text(ROSTER)

    def folder(name):
        if not (base / name).exists():
            options = ["--set", name, "--seed", "2718", "--out", str(base / name)]
            assert main(["assign", str(base / "roster.csv"), *options]) == 0
        return base / name

    return folder


@pytest.fixture
def ours(assigned, tmp_path, capsys):
    """A class on the warm-up, which has ten points for computed answers and two for q5_choice."""
    return Class(assigned("warm_up"), tmp_path, capsys)
