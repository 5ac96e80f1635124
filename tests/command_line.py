"""The real `qgis_process`, with no display, in a profile of its own."""

import json
import os
import shutil
import subprocess

# Debian 12's wrapper script passes an option that the program does not know.
PROGRAM = shutil.which("qgis_process.bin") or "qgis_process"
_LEFT_OUT = ("DISPLAY", "WAYLAND_DISPLAY", "PYTHONPATH", "QGIS_PLUGINPATH")


class QgisProcess:
    """Keeps its settings in `home`, and finds no plugin but those in `plugins`."""

    def __init__(self, home):
        self.home = home
        self.plugins = home / "profile" / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True)
        self.environment = {
            **{name: value for name, value in os.environ.items() if name not in _LEFT_OUT},
            "QGIS_CUSTOM_CONFIG_PATH": str(home / "profile"),
            "XDG_CONFIG_HOME": str(home / "config"),
            "XDG_DATA_HOME": str(home / "data"),
            # The Python inside QGIS takes its library from the first python3 on PATH.
            "PATH": os.pathsep.join(["/usr/bin", os.environ["PATH"]]),
        }

    def __call__(self, *arguments, cwd=None):
        return subprocess.run(
            [PROGRAM, *arguments],
            env=self.environment,
            cwd=cwd or self.home,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def enable(self):
        done = self("plugins", "enable", "faultnet")
        assert done.returncode == 0, done.stdout + done.stderr

    def results(self, name, cwd=None, **parameters):
        """Run an algorithm with `--json`, and return its results."""
        given = [f"{key}={value}" for key, value in parameters.items()]
        done = self("--json", "run", f"faultnet:{name}", "--", *given, cwd=cwd)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)["results"]
