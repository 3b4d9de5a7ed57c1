"""A site with accounts, browsers that use its pages without scripts, and the mail that it sends."""
import re
import subprocess
import urllib.parse

from support.forms import Page
from support.jobs import JobSite
from support.mail import Mailbox
from support.program import HEITML

HEAD = "<!DOCTYPE html><html lang=en><meta name=viewport content='width=device-width'><title>Club</title><include accounts.hei><main>"
PASSWORD = "correct horse"


def add_user(site, email, password=PASSWORD):
    subprocess.run([HEITML, "user", "add", email, "--site", site.root], input=password, text=True, check=True,
                   capture_output=True, env={"HEITML_CONFIG": site.config})


class AccountSite(JobSite):
    def __init__(self, path, database="", options="", parameters=""):
        (path / "mail").mkdir()
        self.mailbox = Mailbox(path / "mail")
        super().__init__(path, database, options)
        self.offer(parameters)
        self.write("index.hei", HEAD + '<h1>Home</h1><p id="me"><? currentuser().email ?? "guest"></p>')
        self.write("members.hei", HEAD + "<requirelogin><let respond(currentuser())>")
        self.write("admin.hei", HEAD + '<try><requirelogin role="admin"><catch></try>the secret figures')

    def configure(self, text):
        super().configure(f"jobrunners=0\nsiteurl=https://club.example\n{self.mailbox.config}\n{text}")

    def offer(self, parameters, content=""):
        self.write("account.hei", f"{HEAD}<accountpages {parameters}>{content}</accountpages></main>")

    def add(self, email, *roles):
        self.command("user", "add", email, *roles, input=PASSWORD + "\n")

    def mail(self):
        """Runs the jobs, and gives the recipient and the text of each mail since the last call."""
        log = self.work()
        sent = sorted((message["to"], message.get_content()) for message in self.mailbox.messages)
        for path in self.mailbox.path.glob("message.*"):
            path.unlink()
        assert "error" not in log, log
        return sent

    def link(self, recipient):
        [(to, text)] = self.mail()
        assert to == recipient, to
        return re.search(r"https://club\.example(/\S+link=\S+)", text)[1]


class Visitor:
    """One browser. `page` is what it shows, and `url` where."""

    def __init__(self, site, address="192.0.2.1"):
        self.site, self.cookies, self.variables = site, {}, {"REMOTE_ADDR": address}

    def send(self, url, body=None, **variables):
        path, _, query = url.partition("?")
        self.site.cookies = self.cookies
        reply = self.site.request("index.hei" if path == "/" else path[1:], query, body, REQUEST_URI=url, **self.variables | variables)
        assert reply.status < 500, reply.log
        return reply

    def open(self, url, body=None):
        reply = self.send(url, body)
        if reply.status == 303 and reply.header("Location").startswith("/"):
            return self.open(reply.header("Location"))
        self.url, self.reply, self.page = url, reply, Page(reply)
        return self

    def press(self, label, form=None, **values):
        button = next(button for button in self.page.all(tag="button") if button["text"] == label
                      and (form is None or button["name"].startswith(form + ".")))
        fields = {control["name"]: control.get("value", "") for control in self.page.all(tag="input", form=button["form"])
                  if "name" in control and control["type"] != "checkbox"}
        prefix = button["name"].removesuffix("_button")
        fields |= {prefix + name: value for name, value in values.items()} | {button["name"]: button["value"]}
        return self.open(self.url, urllib.parse.urlencode(fields).encode())

    def log_in(self, email, password=PASSWORD):
        return self.open("/account.hei").press("Log in", email=email, password=password)

    @property
    def says(self):
        return " ".join(element["text"] for element in self.page.elements
                        if element.get("class") in ["flash", "field-message", "form-message"] or element["tag"] == "p")

    @property
    def user(self):
        return Page(self.send("/")).all(id="me")[0]["text"]
