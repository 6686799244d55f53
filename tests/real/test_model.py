"""The memory model against each release, both running and freshly loaded."""
import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

from tests.real.harness import RDBLENS, RELEASES, ROOT, program


def compare(release: str) -> subprocess.Popen[str]:
    server = program(release)
    version = re.findall(r" v=([\d.]+)", subprocess.check_output([server, "--version"], text=True))
    return subprocess.Popen(
        [sys.executable, "-B", str(ROOT / "tests/model/real_server.py"), RDBLENS, server,
         f"{release.split('-')[0]}-{version[0]}"],
        env={**os.environ, "PATH": f"{Path(server).parent}:{os.environ['PATH']}"},
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


class Model(unittest.TestCase):
    def test_holds_against_every_release(self) -> None:
        # Most of the time goes on waiting for the servers' timers, so all run at once.
        for release, job in [(release, compare(release)) for release in RELEASES]:
            output = job.communicate()[0]
            with self.subTest(release):
                self.assertEqual(job.returncode, 0, output)
