"""Accounts in Chromium, behind nginx, with a real SMTP server and a real OpenID provider. HEITML_PICTURES names a folder
for screenshots."""
import contextlib
import email
import email.policy
import os
import re
import unittest

from aiosmtpd.controller import Controller
from selenium.webdriver.common.by import By

from support.accounts import HEAD, PASSWORD
from support.browser import chromium
from support.jobs import JobSite
from support.program import BUILD, PROJECT, folder, free_port, server, tool, wait_until
from support.servers import give_to_server, running

AXE = BUILD / "browser/node_modules/axe-core/axe.min.js"


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append((envelope.rcpt_tos[0], email.message_from_bytes(envelope.original_content, policy=email.policy.default).get_content()))
        return "250 OK"


class InChromium(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.browser = cls.enterClassContext(chromium())

    def setUp(self):
        self.site, self.inbox, self.mail_port = JobSite(self.enterContext(folder())), Inbox(), free_port()
        self.site.write("account.hei", HEAD + "<accountpages></main>")
        self.site.write("index.hei", HEAD + '<h1>Home</h1><p id="me"><? currentuser().email ?? "guest"></p>')
        self.site.write("members.hei", HEAD + "<requirelogin><h1>Notes of <? currentuser().email></h1>")
        give_to_server(self.site.data)
        self.web = self.enterContext(running("nginx-fastcgi", self.site.root, self.site.config))
        self.options = f"siteurl={self.web.url}\nsmtpurl=smtp://127.0.0.1:{self.mail_port}\nmailsender=club@example.org\n"
        self.site.configure(self.options)
        self.addCleanup(self.site.let_runners_end)
        self.browser.execute_cdp_cmd("Network.clearBrowserCookies", {})

    def start_mail(self):
        controller = Controller(self.inbox, "127.0.0.1", self.mail_port, ready_timeout=60)
        controller.start()
        self.addCleanup(controller.stop)

    def link(self, recipient):
        found = lambda: [mail for mail in self.inbox if mail[0] == recipient and "link=" in mail[1]]
        wait_until(found, "the mail comes")
        [mail] = found()
        self.inbox.remove(mail)
        return re.search(r"http\S+link=\w+", mail[1])[0]

    def press(self, label, **values):
        button = self.browser.find_element(By.XPATH, f"//button[normalize-space() = '{label}']")
        for name, value in values.items():
            control = button.find_element(By.XPATH, f"ancestor::form//input[@name = '{name}' or contains(@name, '.{name}')]")
            control.click() if value is True else control.send_keys(value)
        self.browser.execute_script("window.isOld = true")
        button.click()
        wait_until(lambda: self.browser.execute_script("return !window.isOld && document.readyState == 'complete'"), "it loads")

    def open(self, path):
        self.browser.get(self.web.url + path)

    def user(self):
        self.open("/")
        return self.browser.one("#me").text

    def shown(self):
        return self.browser.one("body").text

    def examine(self, name):
        self.browser.execute_script(AXE.read_text())
        found = self.browser.execute_async_script("axe.run().then(result => arguments[0](result.violations.map(each => each.id)))")
        self.assertEqual(found, [], name)
        if pictures := os.environ.get("HEITML_PICTURES"):
            self.browser.save_screenshot(f"{pictures}/account-{name}.png")

    def sign_up(self, address):
        self.open("/account.hei?view=signup")
        self.press("Sign up", email=address)
        link = self.link(address)
        self.browser.get(link)
        self.press("Create the account", newpassword=PASSWORD)
        return link

    def test_two_users_at_one_browser(self):
        self.start_mail()
        used = self.sign_up("ann@example.org")
        self.open("/account.hei")
        self.press("Make a token", name="Backup script", password=PASSWORD)
        self.examine("settings")
        self.press("Send the link", email="anna@example.org", password=PASSWORD)
        of_ann = self.link("anna@example.org")
        self.open("/members.hei")
        self.open("/account.hei")
        self.press("Log out")
        for _ in range(2):
            self.browser.back()
            self.assertNotIn("ann@example.org", self.shown())
        self.examine("login")
        self.sign_up("bo@example.org")
        for link, words in [(used, "used already"), (used[:-3], "used already"), (of_ann, "for another account")]:
            self.browser.get(link)
            self.assertIn(words, self.shown())
        self.open("/account.hei")
        self.press("Save the password", password=PASSWORD, newpassword="a new password")
        self.press("Delete your account", password="a new password", sure=True)
        self.assertEqual(self.user(), "guest")
        self.browser.get(of_ann)
        self.press("Log in", email="ann@example.org", password=PASSWORD)
        self.press("Use this address")
        self.assertEqual(self.user(), "anna@example.org")

    def test_a_reset_while_the_mail_server_is_down(self):
        self.site.command("user", "add", "ann@example.org", input="")
        self.open("/account.hei?view=forgot")
        self.press("Send the link", email="ann@example.org")
        self.assertIn("look for our mail", self.shown())
        wait_until(lambda: "connect" in self.site.command("jobs").stdout, "the job has failed once")
        self.start_mail()
        self.site.change("update heitml_jobs set due = 0")
        self.site.work()
        self.browser.get(self.link("ann@example.org"))
        self.examine("reset")
        self.press("Save the password", newpassword=PASSWORD)
        self.assertEqual(self.user(), "ann@example.org")

    @contextlib.contextmanager
    def provider(self):
        port, module = free_port(), BUILD / "accounts/node_modules/oidc-provider/lib/index.js"
        with server([tool("node"), PROJECT / "tests/accounts/provider.js", port, f"{self.web.url}/account.hei", module], port,
                    self.site.path / "provider.log"):
            self.site.configure(f"{self.options}oidcissuer=http://127.0.0.1:{port}\noidcclient=club\noidcsecret=\"a secret+&\"\noidcname=Work")
            yield

    def through_provider(self, subject, button="Log in with Work", **values):
        self.press(button, **values)
        self.press("Sign-in", login=subject, password="any")
        self.press("Continue")

    def try_as(self, subject):
        self.browser.execute_cdp_cmd("Network.clearBrowserCookies", {})
        self.open("/members.hei")
        self.through_provider(subject)
        return self.shown()

    def test_log_in_through_a_provider(self):
        for name in ["ann", "bo"]:
            self.site.command("user", "add", f"{name}@example.org", input=PASSWORD)
        with self.provider():
            self.assertIn("has not verified your address", self.try_as("ann-unverified"))
            self.assertEqual(self.user(), "guest")
            self.assertEqual(self.try_as("ann"), "Notes of ann@example.org")
            self.assertIn("has no access", self.try_as("ann-successor"))
            self.assertEqual(self.try_as("cy"), "Notes of cy@example.org")

            # Bo links a subject whose address proves nothing, and is then known by the subject alone.
            self.browser.execute_cdp_cmd("Network.clearBrowserCookies", {})
            self.open("/account.hei")
            self.press("Log in", email="bo@example.org", password=PASSWORD)
            self.open("/account.hei")
            self.through_provider("ann-bo-unverified", "Link your account with Work", password=PASSWORD)
            self.assertEqual(self.try_as("ann-bo-unverified"), "Notes of bo@example.org")

            # An answer counts only in the browser that asked for it, and with a code for that attempt.
            self.browser.execute_cdp_cmd("Network.clearBrowserCookies", {})
            self.open("/account.hei?code=any&state=any")
            self.assertIn("did not succeed", self.shown())
            self.site.write("account.hei", HEAD + '<accountpages signup="closed">')
            self.assertIn("has no access", self.try_as("dan"))
        self.press("Log in with Work")
        self.assertIn("did not succeed", self.shown())
