"""The shell scripts, as people start them."""

import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPTS = [path for path in (Path(__file__).parents[1] / "scripts").iterdir() if not path.suffix]
# Every script begins by sourcing common.sh. This one ends it there, so none does its work.
COMMON = 'shopt -qo posix || printf "%s\\n" bash "$@"; exit'


@pytest.mark.parametrize("script", sorted(SCRIPTS), ids=lambda path: path.name)
@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_under_sh_a_script_goes_on_in_bash(tmp_path, script, shell):
    shutil.copy(script, tmp_path)
    (tmp_path / "common.sh").write_text(COMMON)
    (sh := tmp_path / "sh").symlink_to(shutil.which(shell))  # On some systems, sh is bash.
    done = subprocess.run(
        [sh, tmp_path / script.name, "--help", "two words"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.stdout, done.stderr) == ("bash\n--help\ntwo words\n", "")
