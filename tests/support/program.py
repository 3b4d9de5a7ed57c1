"""Runs the built program, and starts and stops the servers that tests need."""
import contextlib
import dataclasses
import os
import pathlib
import shutil
import signal
import socket
import subprocess
import tempfile
import time

PROJECT = pathlib.Path(__file__).resolve().parents[2]
# Taken out of the environment, where the program would warn that it names no option.
BUILD = pathlib.Path(os.environ.pop("HEITML_BUILD", PROJECT / "build"))
HEITML = pathlib.Path(os.environ.get("TEST_PROGRAM", BUILD / "heitml"))


def tool(name):
    """A missing program fails the test: it is never a reason to skip."""
    path = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin:/sbin")
    if path is None:
        raise AssertionError(f"{name} is missing; run scripts/deps test")
    return path


@contextlib.contextmanager
def folder():
    """A temporary folder that a server's own user can enter too."""
    with tempfile.TemporaryDirectory(prefix="heitml-test-") as path:
        os.chmod(path, 0o755)
        yield pathlib.Path(path)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def accepts(address):
    """Whether something listens on that loopback port or socket path."""
    is_port = isinstance(address, int)
    with socket.socket(socket.AF_INET if is_port else socket.AF_UNIX) as probe:
        return probe.connect_ex(("127.0.0.1", address) if is_port else str(address)) == 0


def wait_until(condition, what, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"timed out waiting until {what}")
        time.sleep(0.02)


@contextlib.contextmanager
def server(command, address, log, **options):
    """Runs a server in the foreground until the block ends, then stops it and its children by process id."""
    with open(log, "ab") as output:
        process = subprocess.Popen([str(word) for word in command], stdout=output, stderr=output,
                                   start_new_session=True, **options)
    try:
        wait_until(lambda: process.poll() is not None or accepts(address), f"{command[0]} listens")
        if process.poll() is not None:
            raise AssertionError(f"{command[0]} did not start:\n{pathlib.Path(log).read_text(errors='replace')}")
        yield process
    finally:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(20)
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@dataclasses.dataclass
class Reply:
    status: int
    headers: list
    body: bytes
    log: str

    @property
    def text(self):
        return self.body.decode()

    def header(self, name):
        return next((value for key, value in self.headers if key.lower() == name.lower()), None)


class Site:
    """A document root with its own configuration and data, and one visitor who keeps cookies."""

    def __init__(self, path, config="", program=HEITML):
        self.program = program
        self.root, self.data, self.config = path / "site", path / "data", path / "heitml.conf"
        self.root.mkdir()
        self.data.mkdir()
        self.cookies = {}
        self.configure(config)

    def configure(self, text):
        self.config.write_text(f"datadir={self.data}\n{text}\n")

    def write(self, name, content):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def environment(self, page, query="", **variables):
        """A variable that is None is left out."""
        merged = {
            "PATH": "/usr/bin:/bin", "TZ": "UTC", "GATEWAY_INTERFACE": "CGI/1.1", "SERVER_PROTOCOL": "HTTP/1.1",
            "REQUEST_METHOD": "GET", "QUERY_STRING": query, "SERVER_NAME": "localhost", "SERVER_PORT": "80",
            "REMOTE_ADDR": "127.0.0.1", "DOCUMENT_ROOT": str(self.root), "SCRIPT_NAME": f"/{page}",
            "SCRIPT_FILENAME": str(self.root / page), "HEITML_CONFIG": str(self.config),
            "GCONV_PATH": os.environ.get("GCONV_PATH"),
            "HTTP_COOKIE": "; ".join(f"{name}={value}" for name, value in self.cookies.items()) or None,
        } | variables
        return {name: value for name, value in merged.items() if value is not None}

    def request(self, page, query="", body=None, **variables):
        """One CGI request; a POST when there is a body."""
        if body is not None:
            variables = {"REQUEST_METHOD": "POST", "CONTENT_LENGTH": str(len(body)),
                         "CONTENT_TYPE": "application/x-www-form-urlencoded"} | variables
        done = subprocess.run([self.program], env=self.environment(page, query, **variables), input=body or b"",
                              capture_output=True, cwd="/", timeout=120)
        log = done.stderr.decode(errors="replace")
        head, separator, content = done.stdout.partition(b"\r\n\r\n")
        if done.returncode < 0 or not separator:
            raise AssertionError(f"no response (exit {done.returncode}): {log}")
        headers = [tuple(line.split(": ", 1)) for line in head.decode(errors="replace").split("\r\n")]
        for name, value in headers:
            if name == "Set-Cookie":
                self.cookies.update([value.split(";")[0].split("=", 1)])
        return Reply(int(dict(headers).get("Status", "200").split()[0]), headers, content, log)
