"""A private CUPS: its own folder, its own socket, and nothing advertised."""

import os
import re
import shutil
import socket
import stat
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy
import pytest

import linefix
from tests.cups import universal
from tests.support import tool

SHIPPED = Path(linefix.__file__).parent / "cups"
PACKAGES = [SHIPPED.parent.parent / name for name in ("linefix", "render", "halftone")]
SERVER_BIN = Path("/usr/lib/cups")
ENTRY = "import sys; from linefix.cups import main; sys.exit(main())"


def wait_for(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)


@contextmanager
def running(command, log, **options):
    with log.open("ab") as stream:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stream, stderr=stream, **options)
    try:
        yield process
    finally:
        process.terminate()
        process.wait(60)


def _open_to_all(path):
    return all(folder.stat().st_mode & stat.S_IXOTH for folder in (path, *path.parents))


def _link_or_copy(source, target):
    if os.stat(source).st_mode & stat.S_IROTH:
        with suppress(OSError):
            return os.link(source, target)
    shutil.copy2(source, target)
    os.chmod(target, 0o755)


def _mirror(source, target, *skipped):
    ignore = shutil.ignore_patterns(*skipped)
    shutil.copytree(source, target, copy_function=_link_or_copy, ignore=ignore, ignore_dangling_symlinks=True)
    for folder, _, _ in os.walk(target):
        os.chmod(folder, 0o755)
    return target


def write_launcher(root):
    """A `linefix-cups` that a filter's user can run.

    A cupsd started by root runs filters as `lp`. Whatever part of this Python lies where `lp` may not go,
    such as root's home, is mirrored into the server's folder.
    """
    python, home = Path(os.path.realpath(sys.executable)), Path(sys.base_prefix).resolve()
    folders = [PACKAGES[0].parent, Path(numpy.__file__).parent.parent]
    variables = ""
    if os.geteuid() == 0:
        if not _open_to_all(home):
            copy = root / "python"
            _mirror(home / "lib", copy / "lib", "site-packages", "test", "idlelib", "*.a", "*.opt-?.pyc")
            copy.chmod(0o755)
            _link_or_copy(python, copy / "python")
            python = copy / "python"
            variables = f'PYTHONHOME="{copy}" LD_LIBRARY_PATH="{copy}/lib"'
        if not _open_to_all(folders[0]):
            folders[0] = root / "source"
            for package in PACKAGES:
                _mirror(package, folders[0] / package.name)
        if not _open_to_all(folders[1]):
            folders[1] = _mirror(
                folders[1], root / "packages", "dask", "distributed", "mypy*", "pip", "Cython"
            )
    launcher = root / "bin/filter/linefix-cups"
    path = os.pathsep.join(map(str, folders))
    launcher.write_text(f'#!/bin/sh\n{variables} PYTHONPATH="{path}" exec "{python}" -S -c "{ENTRY}" "$@"\n')
    launcher.chmod(0o755)
    return launcher


class Cups:
    """The folders and settings that cupsd and cupsfilter share.

    With `version` 2, the model in `universal.py` takes the place of the installed cups-filters.
    """

    def __init__(self, root, version=1, shipped=("linefix.convs", "linefix.types")):
        tool("cupsd")
        if not (SERVER_BIN / "filter/pdftopdf").exists():
            (pytest.fail if os.environ.get("CI") else pytest.skip)("cups-filters is not installed")
        self.root = root
        root.chmod(0o755)
        for name in ("bin", "bin/filter", "bin/backend", "etc", "spool", "cache", "state", "tmp", "out"):
            (root / name).mkdir()
            (root / name).chmod(0o1777 if name in ("tmp", "out") else 0o755)
        (root / "bin/daemon").symlink_to(SERVER_BIN / "daemon")
        for program in (SERVER_BIN / "filter").iterdir():
            if version == 1 or program.name not in universal.REPLACED:
                (root / "bin/filter" / program.name).symlink_to(program)
        (root / "bin/backend/ipp").symlink_to(SERVER_BIN / "backend/ipp")
        self.launcher = write_launcher(root)
        if version == 2:
            self._install_universal()
        backend = root / "bin/backend/keep"
        backend.write_text(f'#!/bin/sh\ncat ${{6:+"$6"}} > "{root}/out/$1"\n')
        backend.chmod(0o755)
        for name in shipped:
            shutil.copy(SHIPPED / name, root / "etc")
        self.socket = root / "socket"
        self.files_conf = root / "etc/cups-files.conf"
        self.files_conf.write_text(
            f"ServerRoot {root}/etc\nServerBin {root}/bin\nRequestRoot {root}/spool\nCacheDir {root}/cache\n"
            f"StateDir {root}/state\nTempDir {root}/tmp\nErrorLog {root}/error_log\nPageLog {root}/page_log\n"
            f"AccessLog {root}/access_log\nPrintcap {root}/printcap\n"
        )
        (root / "etc/cupsd.conf").write_text(
            f"Listen {self.socket}\nBrowsing No\nBrowseLocalProtocols none\nWebInterface No\nLogLevel debug\n"
            "DefaultShared No\nErrorPolicy abort-job\n"
            "<Policy default>\n<Limit All>\nOrder deny,allow\n</Limit>\n</Policy>\n"
        )
        self.environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(root),
            "LC_ALL": "C",
            "CUPS_SERVER": str(self.socket),
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={root}/bus",
        }

    def _install_universal(self):
        """The scheduler drops the rules of filters that are missing, so only those of the model remain."""
        script = shutil.copy(universal.__file__, self.root / "bin")
        os.chmod(script, 0o644)
        program = self.root / "bin/filter/universal"
        program.write_text(self.launcher.read_text().replace(f'-c "{ENTRY}"', f'"{script}"'))
        program.chmod(0o755)
        (self.root / "etc/universal.types").write_text(universal.TYPES)
        (self.root / "etc/universal.convs").write_text(universal.CONVS)

    def run(self, program, *arguments):
        command = [tool(program), *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr.decode()[-3000:]
        return done.stdout

    def filter(self, *arguments):
        return self.run("cupsfilter", "-c", self.files_conf, *arguments)

    @contextmanager
    def scheduler(self):
        command = [tool("cupsd"), "-f", "-c", self.root / "etc/cupsd.conf", "-s", self.files_conf]
        with running(command, self.root / "cupsd.log", env=self.environment):
            wait_for(lambda: _answers(socket.AF_UNIX, str(self.socket)), "cupsd", 60)
            yield self

    def add_queue(self, name, ppd_text, device="keep:/"):
        (self.root / f"{name}.ppd").write_text(ppd_text, "latin-1")
        self.run("lpadmin", "-p", name, "-v", device, "-P", self.root / f"{name}.ppd", "-E")

    def lp(self, queue, path, *arguments):
        """Send a job, and return the file of what reached the printer."""
        number = self.run("lp", "-d", queue, *arguments, path).split()[3].decode().rpartition("-")[2]
        ending = rf"\[Job {number}\] (Job completed|(Job|Printer) (stopped|aborted|canceled))"
        wait_for(lambda: re.search(ending, self.log()), "the job")
        assert f"[Job {number}] Job completed" in self.log(), re.findall(r"(?m)^[EW] .*\[Job.*", self.log())
        return self.root / "out" / number

    def log(self):
        return (self.root / "error_log").read_text(errors="replace")

    @contextmanager
    def ipp_printer(self, *arguments, **variables):
        """The address of an ippeveprinter on loopback. It needs a bus to start, so it gets its own."""
        bus = [tool("dbus-daemon"), "--session", "--nofork", f"--address=unix:path={self.root}/bus"]
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
        command = [
            tool("ippeveprinter"),
            "-r",
            "off",
            "-n",
            "localhost",
            "-p",
            str(port),
            "-c",
            self.launcher,
        ]
        command += ["-d", self.root / "tmp", "-K", self.root / "tmp", *arguments, "linefix"]
        with running(bus, self.root / "bus.log", env=self.environment):
            wait_for(lambda: _answers(socket.AF_UNIX, str(self.root / "bus")), "the bus", 60)
            with running(command, self.root / "ipp.log", env=self.environment | variables):
                wait_for(lambda: _answers(socket.AF_INET, ("127.0.0.1", port)), "ippeveprinter", 60)
                yield f"ipp://localhost:{port}/ipp/print"


def _answers(family, address):
    with socket.socket(family) as client:
        return client.connect_ex(address) == 0


def ppd(*lines):
    """The shipped description, with other filter lines."""
    kept = (SHIPPED / "linefix.ppd").read_text().splitlines()
    return "\n".join([*(line for line in kept if not line.startswith("*cupsFilter2")), *lines, ""])
