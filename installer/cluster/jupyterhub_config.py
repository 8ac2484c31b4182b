"""What spoor adds to a JupyterHub's configuration. See docs/guides/classes-and-clusters.md."""

import pwd
import subprocess
from pathlib import Path
from typing import Any

c = get_config()  # type: ignore[name-defined]  # noqa: F821

c.Spawner.environment = {
    "SPOOR_DATA": "/srv/spoor-data",  # filled once by "spoor data /srv/spoor-data"
    "GOMAXPROCS": "2",  # cores for each kernel, so that one student's fit leaves some for the rest
    "GOMEMLIMIT": "1GiB",  # near this, a kernel collects its garbage sooner
}
c.Spawner.default_url = "/lab/tree/spoor-course/tour.ipynb"


def hand_out_course(spawner: Any) -> None:
    """Give the student any notebooks that are missing. Their own work is never replaced."""
    user = pwd.getpwnam(spawner.user.name)
    command = ["/usr/local/bin/spoor", "course", str(Path(user.pw_dir) / "spoor-course")]
    subprocess.run(command, user=user.pw_uid, group=user.pw_gid, extra_groups=[], cwd="/", check=True)


c.Spawner.pre_spawn_hook = hand_out_course
