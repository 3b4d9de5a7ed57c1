"""Real PostgreSQL, MariaDB and MySQL servers, each in a temporary folder and on a loopback port."""
import contextlib
import glob
import os
import pathlib
import pwd
import shutil
import select
import signal
import socket
import subprocess
import tempfile
import threading
import unittest

from support.certificates import make_certificate
from support.program import BUILD, folder, free_port, server, tool, wait_until

NAME = "heitml"
PASSWORD = "s3cret-Pw"
# Debian has no MySQL, so scripts/deps installs it here if it can. The variables name other installations to test.
MYSQL = pathlib.Path(os.environ.get("TEST_MYSQL", BUILD / "mysql"))
POSTGRES = os.environ.get("TEST_POSTGRES", "/usr/lib/postgresql/*")


class Server:
    """`config` is what a site's configuration needs to use it."""

    system = None
    stop_signal = signal.SIGTERM
    runs_as_root = False

    def __init__(self, path):
        self.path, self.data, self.port = path, path / "data", free_port()
        self.config = (f"dbsys={self.system}\ndbname={NAME}\nuser={NAME}\npasswd={PASSWORD}\n"
                       f"dbhost=127.0.0.1\ndbport={self.port}\n")
        self.process = None
        self._more_arguments = []
        self._running = contextlib.ExitStack()
        self._options = {"cwd": path}
        if os.geteuid() == 0 and not self.runs_as_root:
            nobody = pwd.getpwnam("nobody")
            shutil.chown(path, nobody.pw_uid, nobody.pw_gid)
            self._options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}

    def _run(self, *command, **options):
        return subprocess.run([str(word) for word in command], capture_output=True, text=True, timeout=240,
                              **self._options, **options)

    def _check(self, *command, **options):
        done = self._run(*command, **options)
        if done.returncode != 0:
            raise AssertionError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")
        return done.stdout.strip()

    def start(self):
        self.process = self._running.enter_context(
            server(self._server_command() + self._more_arguments, self.port, self.path / "server.log", **self._options))
        wait_until(lambda: self._run(*self._client_command(), input="select 1").returncode == 0, f"{self.system} answers")

    def stop(self):
        if self.process is not None:
            self.process.send_signal(self.stop_signal)
        self._running.close()
        self.process = None

    def restart(self, *arguments):
        self.stop()
        self._more_arguments = list(arguments)
        self.start()

    def restart_with_tls_only(self):
        """Gives the file of its certificate."""
        certificate, _ = make_certificate(self.path)
        key = self.path / "key.pem"
        shutil.chown(key, self.path.owner())
        self.restart(*self._demand_tls(certificate, key))
        return certificate

    def sql(self, text):
        """Runs SQL as the administrator, through the system's own client. Gives a line for each row."""
        return self._check(*self._client_command(), input=text)


class Postgres(Server):
    system = "postgres"
    # SIGTERM would wait for idle clients.
    stop_signal = signal.SIGINT

    @staticmethod
    def _tool(name):
        return max(glob.glob(f"{POSTGRES}/bin/{name}"), default=None) or tool(name)

    def create(self):
        self._check(self._tool("initdb"), "-D", self.data, "-U", "postgres", "-E", "UTF8", "--no-locale", "--no-sync",
                    "--auth-local=trust", "--auth-host=md5")
        self._check(self._tool("postgres"), "--single", "-F", "-D", self.data, "-c", "password_encryption=md5", "postgres",
                    input=f"create user {NAME} password '{PASSWORD}'\ncreate database {NAME} owner {NAME}\n")

    def _server_command(self):
        return [self._tool("postgres"), "-D", self.data, "-F", "-h", "127.0.0.1", "-p", self.port, "-k", self.path,
                "-c", "shared_buffers=16MB"]

    def _demand_tls(self, certificate, key):
        (self.data / "pg_hba.conf").write_text("local all all trust\nhostssl all all 127.0.0.1/32 md5\n")
        return ["-c", "ssl=on", "-c", f"ssl_cert_file={certificate}", "-c", f"ssl_key_file={key}"]

    def set_read_only(self, is_read_only):
        self.sql(f"alter system set default_transaction_read_only = {is_read_only}; select pg_reload_conf()")
        wait_until(lambda: (self.sql("show transaction_read_only") == "on") == is_read_only, "the setting is read")

    def dump(self):
        """SQL that brings the tables back as they are now."""
        return self._check(self._tool("pg_dump"), "--clean", "--if-exists", "-h", self.path, "-p", self.port, "-U", "postgres", NAME)

    @contextlib.contextmanager
    def behind_pgbouncer(self, mode):
        """Gives the configuration that leads through it."""
        port, settings = free_port(), self.path / "pgbouncer.ini"
        (self.path / "users").write_text(f'"{NAME}" "{PASSWORD}"\n')
        settings.write_text(f"[databases]\n{NAME} = host=127.0.0.1 port={self.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
                            f"listen_port = {port}\nunix_socket_dir =\nauth_type = md5\nauth_file = {self.path}/users\n"
                            f"pool_mode = {mode}\nserver_round_robin = 1\n")
        with server([tool("pgbouncer"), settings], port, self.path / "pgbouncer.log", **self._options):
            yield f"{self.config}dbport={port}\n"

    def _client_command(self):
        return [self._tool("psql"), "-XqAt", "-v", "ON_ERROR_STOP=1", "-h", self.path, "-p", self.port, "-U", "postgres",
                NAME]


class Mariadb(Server):
    system = "mysql"
    _SMALL = ["--innodb-buffer-pool-size=16M", "--innodb-log-file-size=8M", "--innodb-flush-log-at-trx-commit=2",
              "--debug-no-sync"]

    def create(self):
        self._check(tool("mariadb-install-db"), "--no-defaults", f"--datadir={self.data}", "--skip-test-db",
                    "--auth-root-authentication-method=normal", "--skip-name-resolve", *self._SMALL)
        (self.path / "start.sql").write_text(
            f"create database if not exists {NAME} character set utf8mb4 collate utf8mb4_bin;\n"
            "drop user if exists root@'127.0.0.1', root@'::1';\n"
            f"grant all on {NAME}.* to {NAME}@'127.0.0.1' identified by '{PASSWORD}';\n")
        (self.path / "start.sql").chmod(0o644)

    def _server_command(self):
        return [tool("mariadbd"), "--no-defaults", f"--datadir={self.data}", f"--tmpdir={self.path}",
                f"--socket={self.path}/socket", "--bind-address=127.0.0.1", f"--port={self.port}", "--skip-name-resolve",
                f"--init-file={self.path}/start.sql", *self._SMALL]

    def _demand_tls(self, certificate, key):
        return [f"--ssl-cert={certificate}", f"--ssl-key={key}", "--require-secure-transport"]

    def set_read_only(self, is_read_only):
        self.sql(f"set global read_only = {is_read_only}")

    def dump(self):
        """SQL that brings the tables back as they are now."""
        return self._check(tool("mariadb-dump"), "--no-defaults", "--single-transaction", f"--socket={self.path}/socket", "-uroot", NAME)

    def _client_command(self):
        return [tool("mariadb"), "--no-defaults", "-BN", f"--socket={self.path}/socket", "-uroot", NAME]


class Mysql(Mariadb):
    # Another user may be unable to enter the build folder.
    runs_as_root = True
    _SMALL = ["--innodb-buffer-pool-size=16M", "--innodb-redo-log-capacity=8M", "--innodb-flush-log-at-trx-commit=0",
              "--innodb-doublewrite=off", "--sync-binlog=0", "--skip-performance-schema", "--skip-auto-generate-certs",
              f"--user={pwd.getpwuid(os.geteuid()).pw_name}"]

    def create(self):
        # Making a data folder takes many seconds, so the first is kept to be copied.
        empty = BUILD / f"mysql-{self._check(MYSQL / 'bin/mysqld', '--version').split()[2]}-data"
        if not empty.exists():
            with tempfile.TemporaryDirectory(dir=BUILD) as scratch:
                self._check(MYSQL / "bin/mysqld", "--no-defaults", "--initialize-insecure", f"--datadir={scratch}/data", *self._SMALL)
                with contextlib.suppress(OSError):  # Another test was quicker.
                    os.rename(f"{scratch}/data", empty)
        shutil.copytree(empty, self.data)
        (self.path / "start.sql").write_text(
            f"create database if not exists {NAME} character set utf8mb4 collate utf8mb4_bin;\n"
            f"create user if not exists {NAME}@'127.0.0.1' identified by '{PASSWORD}';\n"
            f"grant all on {NAME}.* to {NAME}@'127.0.0.1';\n")

    def _server_command(self):
        return [MYSQL / "bin/mysqld", *super()._server_command()[1:], "--skip-mysqlx", "--log-bin-trust-function-creators"]


class Relay(contextlib.AbstractContextManager):
    """Stands before a server, and counts how often it answers. A goodbye gets no answer, so no count comes late."""

    def __init__(self, database):
        self.round_trips = 0
        self.saw_password = False
        self.lead_to(database)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.config = f"{database.config}dbport={self._listener.getsockname()[1]}\ndbtls=off\n"
        threading.Thread(target=self._accept, daemon=True).start()

    def lead_to(self, database):
        """As when an address moves: the connections that are open stay where they are."""
        self._target = ("127.0.0.1", database.port)

    def __exit__(self, *_):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._pass_on, args=[self._listener.accept()[0]], daemon=True).start()

    def _pass_on(self, client):
        with client, socket.create_connection(self._target) as upstream, contextlib.suppress(OSError):
            speaker = upstream
            while data := (source := select.select([client, upstream], [], [])[0][0]).recv(1 << 16):
                self.round_trips += source is upstream and speaker is client
                self.saw_password |= PASSWORD.encode() in data
                speaker = source
                (upstream if source is client else client).sendall(data)


@contextlib.contextmanager
def _running(kind):
    with folder() as path:
        database = kind(path)
        database.create()
        try:
            database.start()
            yield database
        finally:
            database.stop()


def postgres():
    return _running(Postgres)


def mariadb():
    return _running(Mariadb)


def has_mysql():
    """It is the one server that may be missing, though not in CI."""
    is_there = (MYSQL / "bin/mysqld").exists()
    if not is_there and {"TEST_MYSQL", "TEST_EVERYTHING"} & set(os.environ):
        raise AssertionError(f"MySQL is missing in {MYSQL}; install micromamba, and run scripts/deps test")
    return is_there


def mysql():
    if not has_mysql():
        raise unittest.SkipTest("MySQL is not installed")
    return _running(Mysql)
