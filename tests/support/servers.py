"""Starts real web servers on loopback with the shipped configurations, in which only paths are replaced.

    with running("nginx-fastcgi", site.root, site.config) as web:
        web.request("/page.hei?a=1").text

Under root the servers run as www-data, which must be able to read the document root, so make it in `folder()`; and to
write the data folder, so pass that to `give_to_server`.
"""
import base64
import contextlib
import dataclasses
import hashlib
import http.client
import os
import pathlib
import pwd
import re
import shutil

from support.program import HEITML, PROJECT, Reply, folder, free_port, server, tool, wait_until

APACHE_MODULES = pathlib.Path("/usr/lib/apache2/modules")
SERVER_USER = pwd.getpwnam("www-data") if os.geteuid() == 0 else None
AS_SERVER_USER = {"user": SERVER_USER.pw_uid, "group": SERVER_USER.pw_gid, "extra_groups": []} if SERVER_USER else {}


def give_to_server(path):
    if SERVER_USER:
        for entry in [path, *path.rglob("*")]:
            os.chown(entry, SERVER_USER.pw_uid, SERVER_USER.pw_gid)


def password_rules(path, kind):
    """The lines by which that kind of server lets in only the user ada, and the headers by which she gets in."""
    (path / "users").write_text("ada:{SHA}" + base64.b64encode(hashlib.sha1(b"secret").digest()).decode())
    rules = (f"auth_basic private; auth_basic_user_file {path}/users;" if kind.startswith("nginx")
             else f"AuthType Basic\nAuthName private\nAuthUserFile {path}/users\nRequire valid-user")
    return rules, {"Authorization": "Basic " + base64.b64encode(b"ada:secret").decode()}


@dataclasses.dataclass
class Web:
    """A running server. `prefix` is the URL path of the folder with the pages."""
    port: int
    log_file: pathlib.Path
    prefix: str = ""
    # The supervisor of `heitml fcgi`, where there is one.
    fastcgi: object = None
    fastcgi_address: pathlib.Path = None

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}{self.prefix}"

    def log(self):
        return self.log_file.read_text(errors="replace")

    def request(self, path, body=None, headers=None, method=None):
        """A POST when there is a body, and a chunked one when that is a list of pieces."""
        headers = ({} if body is None else {"Content-Type": "application/x-www-form-urlencoded"}) | (headers or {})
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as connection:
            connection.request(method or ("GET" if body is None else "POST"), self.prefix + path, body, headers)
            response = connection.getresponse()
            return Reply(response.status, response.getheaders(), response.read(), self.log())


class Deployment:
    """The processes and files of one way to run a site. Each way is a method."""

    def __init__(self, stack, root, config, program, configurations, extra, workers, environment, routes):
        self.stack, self.root, self.extra, self.workers = stack, root, extra, workers
        self.configurations, self.routes = configurations, routes
        self.path = stack.enter_context(folder())
        self.run = self.path / "run"
        self.run.mkdir()
        give_to_server(self.run)
        self.web = Web(free_port(), self.path / "log")
        self.variables = ({"HEITML_CONFIG": str(config)} if config else {}) | environment
        self.original = program
        # The server's user may not be able to enter the build folder.
        self.program = pathlib.Path(shutil.copy(program, self.path))

    def start(self, command, address, **options):
        return self.stack.enter_context(server(command, address, self.web.log_file, cwd="/",
                                               env={"PATH": "/usr/bin:/bin"} | self.variables, **options))

    def shipped(self, name, cgi_bin=""):
        text = (self.configurations / name).read_text().replace("/run/", f"{self.run}/")
        return text.replace("/usr/bin/heitml", str(self.program)).replace("/usr/lib/cgi-bin", str(cgi_bin))

    def start_apache(self, snippet, modules, overrides="None"):
        names = [*modules, "auth_basic", "authn_core", "authn_file", "authz_core", "authz_user", "env", "mime"]
        names += ["alias", "dir"] if snippet else []
        names += ["rewrite"] if self.routes else []
        routes = self.shipped("apache-conf/heitml-routes.conf") if self.routes and overrides == "None" else ""
        lines = [f"LoadModule {name}_module {APACHE_MODULES}/mod_{name}.so" for name in names]
        lines += ["User www-data", "Group www-data"] if SERVER_USER else []
        lines += [f'SetEnv {name} "{value}"' for name, value in self.variables.items()]
        (self.path / "apache.conf").write_text("\n".join(lines) + f"""
            ServerName localhost
            Listen 127.0.0.1:{self.web.port}
            DefaultRuntimeDir {self.run}
            PidFile {self.run}/apache.pid
            ErrorLog {self.web.log_file}
            TypesConfig /etc/mime.types
            DocumentRoot "{self.root}"
            <Directory />
                AllowOverride None
                Require all denied
            </Directory>
            <Directory "{self.root}">
                AllowOverride {overrides}
                Require all granted
                {routes}
            </Directory>
            {snippet}
            {self.extra}
            """)
        self.start([tool("apache2"), "-d", self.path, "-f", "apache.conf", "-DFOREGROUND"], self.web.port)
        if "cgid" in modules:
            # Apache listens before its CGI daemon has handed its socket to the server's user, and answers 503 meanwhile.
            owner = SERVER_USER.pw_uid if SERVER_USER else os.geteuid()
            wait_until(lambda: any(path.stat().st_uid == owner for path in self.run.glob("cgisock*")), "mod_cgid is ready")

    def start_nginx(self, snippet, upstreams=""):
        (self.path / "snippet.conf").write_text(snippet)
        routes = self.shipped("nginx-conf/heitml-routes.conf") if self.routes else ""
        temporary = "".join(f"{name}_temp_path {self.run}/{name};"
                            for name in ["client_body", "fastcgi", "proxy", "scgi", "uwsgi"])
        (self.path / "nginx.conf").write_text(f"""
            {"user www-data;" if SERVER_USER else ""}
            daemon off;
            pid {self.run}/nginx.pid;
            error_log stderr;
            events {{}}
            http {{
                include /etc/nginx/mime.types;
                access_log off;
                {temporary}
                {upstreams}
                server {{
                    listen 127.0.0.1:{self.web.port};
                    server_name localhost;
                    root "{self.root}";
                    include snippet.conf;
                    {routes}
                    {self.extra}
                }}
            }}""")
        self.start([tool("nginx"), "-e", "stderr", "-p", self.path, "-c", "nginx.conf"], self.web.port)

    def start_fastcgi(self):
        address = self.run / "heitml.socket"
        sizes = ["--workers", self.workers] if self.workers else []
        self.web.fastcgi_address = address
        self.web.fastcgi = self.start([self.program, "fcgi", "--listen", address, *sizes], address, **AS_SERVER_USER)

    def start_fcgiwrap(self):
        options = re.search('^DAEMON_OPTS="(.*)"', self.shipped("nginx-conf/fcgiwrap.default"), re.M)[1].split()
        address = self.run / "fcgiwrap.socket"
        self.start([tool("fcgiwrap"), *options, "-s", f"unix:{address}"], address, **AS_SERVER_USER)

    def documented(self, server_name):
        """The lines that the manual gives for that server."""
        text = re.search(f"^```{server_name}\n(.*?)^```", (PROJECT / "docs/deployment.md").read_text(), re.M | re.S)[1]
        return text.replace("/run/", f"{self.run}/").replace("/var/www/club", str(self.root))

    def start_with_htaccess(self, cgi_bin):
        shutil.copy(self.program, cgi_bin)
        for directory in {cgi_bin, self.root}:
            routes = self.shipped("apache-conf/htaccess-routes") if self.routes else ""
            (directory / ".htaccess").write_text(self.shipped("apache-conf/htaccess") + routes)
        self.start_apache(self.shipped("apache-conf/cgi-bin.conf", cgi_bin), ["mpm_event", "cgid", "actions"],
                          "AuthConfig FileInfo Indexes")

    def bare_apache(self):
        """Apache that knows only what `extra` tells it."""
        self.start_apache("", [])

    def apache(self):
        self.start_apache(self.shipped("apache-conf/heitml.conf"), ["mpm_event", "cgid", "actions"])

    def apache_prefork(self):
        self.start_apache(self.shipped("apache-conf/heitml.conf"), ["mpm_prefork", "cgi", "actions"])

    def apache_fastcgi(self):
        self.start_fastcgi()
        self.start_apache(self.shipped("apache-conf/heitml-fastcgi.conf"), ["mpm_event", "proxy", "proxy_fcgi"])

    def nginx(self):
        self.start_fcgiwrap()
        self.start_nginx(self.shipped("nginx-conf/heitml.conf"))

    def nginx_fastcgi(self):
        self.start_fastcgi()
        self.start_nginx(self.shipped("nginx-conf/heitml-fastcgi.conf"))

    def nginx_keepalive(self):
        """As nginx_fastcgi, with connections to the workers kept open."""
        self.start_fastcgi()
        address = f"unix:{self.run}/heitml.socket"
        self.start_nginx(self.shipped("nginx-conf/heitml-fastcgi.conf").replace(address, "heitml; fastcgi_keep_conn on"),
                         f"upstream heitml {{ server {address}; keepalive 32; }}")

    def caddy(self):
        self.start_fastcgi()
        site = self.documented("caddy").replace("example.org {", f"http://:{self.web.port} {{\nbind 127.0.0.1\n{self.extra}")
        (self.path / "Caddyfile").write_text("{\nadmin off\n}\n" + site)
        self.variables["HOME"] = str(self.run)
        self.start([tool("caddy"), "run", "--config", self.path / "Caddyfile"], self.web.port, **AS_SERVER_USER)

    def lighttpd(self):
        self.start_fastcgi()
        (self.path / "lighttpd.conf").write_text(f"""
            server.modules = ("mod_indexfile", "mod_access")
            server.bind = "127.0.0.1"
            server.port = {self.web.port}
            server.document-root = "{self.root}"
            server.upload-dirs = ("{self.run}")
            index-file.names = ("index.html")
            {self.documented("lighttpd")}
            {self.extra}
            """)
        self.start([tool("lighttpd"), "-D", "-f", self.path / "lighttpd.conf"], self.web.port, **AS_SERVER_USER)

    def htaccess(self):
        """The program alone in a cgi-bin, and the pages in the document root, which gets an .htaccess."""
        (self.path / "cgi-bin").mkdir()
        self.start_with_htaccess(self.path / "cgi-bin")

    def cgi_bin_htaccess(self):
        """The root is the cgi-bin, and gets the program and an .htaccess."""
        self.web.prefix = "/cgi-bin"
        cgi_bin, self.root = self.root, self.path / "empty"
        self.root.mkdir()
        self.start_with_htaccess(cgi_bin)

    def cgi_bin(self):
        """The root is the cgi-bin, and each page now in it gets a #! line and the run bit."""
        self.web.prefix = "/cgi-bin"
        cgi_bin, self.root = self.root, self.path / "empty"
        self.root.mkdir()
        for page in cgi_bin.rglob("*.[hH][eE][iI]*"):
            page.write_bytes(f"#!{self.program}\n".encode() + page.read_bytes())
            page.chmod(0o755)
        self.start_apache(self.shipped("apache-conf/cgi-bin.conf", cgi_bin), ["mpm_event", "cgid"])

    def serve(self):
        self.start([self.original, "serve", self.root, "--port", self.web.port], self.web.port)


@contextlib.contextmanager
def running(kind, root, config=None, *, program=HEITML, configurations=PROJECT, extra="", workers=4, environment=None,
            routes=False):
    """Serves `root` until the block ends, and gives a Web.

    `kind` is apache, apache-prefork, apache-fastcgi, nginx (with fcgiwrap), nginx-fastcgi, nginx-keepalive, htaccess,
    cgi-bin, cgi-bin-htaccess, caddy, lighttpd or serve. `config` is the global configuration file. `configurations` holds
    apache-conf and nginx-conf. `extra` is added to the web server's configuration, and `environment` to the program's
    variables; for nginx it can `include snippet.conf`. `routes` adds the shipped lines for clean URLs. With
    `workers=None`, FastCGI has its default pool, which grows.
    """
    with contextlib.ExitStack() as stack:
        deployment = Deployment(stack, root, config, program, configurations, extra, workers, environment or {}, routes)
        getattr(deployment, kind.replace("-", "_"))()
        yield deployment.web
