"""Each flow of accounts.hei as a CGI, the main ones on every database."""
import json
import re
import subprocess
import unittest

import bcrypt

from support import databases
from support.accounts import HEAD, PASSWORD, AccountSite, Visitor
from support.program import PROJECT, folder

ANN, BO = "ann@example.org", "bo@example.org"
TABLES = "orders heitml_roles heitml_logins heitml_tokens heitml_links heitml_identities heitml_users heitml_accounts " \
         "heitml_jobs heitml_throttle heitml_migrations".split()


class AccountTest(unittest.TestCase):
    database = None

    def setUp(self):
        if self.database:
            self.database.sql("".join(f"drop table if exists {name};" for name in TABLES))
        self.site = AccountSite(self.enterContext(folder()), self.database.config if self.database else "")
        self.ann, self.other = Visitor(self.site), Visitor(self.site, "192.0.2.2")

    def ask(self, view, email, visitor=None):
        return (visitor or self.ann).open(f"/account.hei?view={view}").press("Sign up" if view == "signup" else "Send the link", email=email)


class Sqlite(AccountTest):
    def test_sign_up_by_a_link_that_works_once(self):
        self.ask("signup", " Ann@Example.org")
        link = self.site.link(ANN)
        self.assertEqual(self.site.command("user", "list").stdout, "")
        self.other.open(link)  # As a mail scanner does.
        self.ann.open(link).press("Create the account", newpassword=PASSWORD)
        self.assertEqual((self.ann.url, self.ann.user), ("/", ANN))
        self.other.press("Create the account", newpassword="another password")
        self.assertEqual((self.other.reply.status, self.other.user), (409, "guest"))
        self.assertEqual([self.other.open(url).reply.status for url in [link, link[:-1] + "x"]], [410, 410])
        self.assertEqual(self.other.log_in(ANN.upper()).user, ANN)
        self.assertEqual(self.other.open("/account.hei").press("Log out").user, "guest")
        self.assertEqual(self.other.log_in("ánn@example.org").user, "guest")

    def test_a_new_password_ends_the_other_sessions_links_and_tokens(self):
        self.site.add(ANN)
        self.other.log_in(ANN).open("/account.hei").press("Make a token", name="script", password=PASSWORD)
        bearer = {"HTTP_AUTHORIZATION": "Bearer " + re.search(r"heitml_\w+", self.other.says)[0]}
        self.assertEqual(json.loads(Visitor(self.site).send("/members.hei", **bearer).text)["email"], ANN)
        links = [self.ask("forgot", ANN) and self.site.link(ANN) for _ in range(2)]
        self.ann.open(links[0]).press("Save the password", newpassword="a new password")
        self.assertEqual((self.ann.user, self.other.user, self.other.open(links[1]).reply.status), (ANN, "guest", 410))
        self.assertEqual(Visitor(self.site).send("/members.hei", **bearer).status, 401)
        self.assertIn("was changed", self.site.mail()[0][1])
        self.assertEqual([self.other.log_in(ANN, password).user for password in [PASSWORD, "a new password"]], ["guest", ANN])

    def test_a_migration_may_refer_to_the_users_and_ids_are_not_reused(self):
        self.site.write(".heitml", "migrations = .m")
        self.site.write(".m/1.sql", "create table orders (user_id integer, foreign key (user_id) references heitml_users (id));")
        self.site.command("migrate")
        self.site.add(ANN)
        self.site.change("insert into orders values (1)")
        self.ann.log_in(ANN).open("/account.hei").press("Delete your account", password=PASSWORD, sure="on")
        self.assertIn("cannot be deleted", self.ann.says)
        self.site.offer("", "<def ondelete user><dbupdate>delete from orders where user_id = <? user.id></dbupdate></def>")
        self.other.log_in(ANN)
        self.ann.open("/account.hei").press("Delete your account", password=PASSWORD, sure="on")
        self.site.add(BO)
        self.assertEqual((self.site.command("user", "list").stdout, self.ann.user, self.other.user), (f"2\t{BO}\t\n", "guest", "guest"))

    def test_roles_are_read_in_each_request(self):
        self.site.add(ANN, "admin", "staff")
        self.assertEqual(json.loads(self.ann.log_in(ANN).open("/members.hei").reply.text), {"id": 1, "email": ANN, "roles": ["admin", "staff"]})
        self.assertIn("secret figures", self.ann.send("/admin.hei").text)
        self.assertIn("no-store", self.ann.send("/admin.hei").header("Cache-Control"))
        self.site.command("user", "roles", ANN, "staff")
        reply = self.ann.send("/admin.hei")
        self.assertEqual((reply.status, "secret figures" in reply.text), (403, False))

    def test_an_imported_hash_lets_its_user_in_and_is_renewed(self):
        old = bcrypt.hashpw(PASSWORD.encode(), bcrypt.gensalt(4)).decode()
        good = f"Email;Hash;Roles\r\n{ANN};{old};admin, staff\r\n{BO};;\r\n"
        for text, words in [(good + "cy@example.org;5f4dcc3b;\r\n", "row 3"), (good + f"{ANN};;\r\n", "has an account already"),
                            (good.replace("Hash", "Password"), "only email, hash and roles")]:
            self.assertIn(words, self.site.command("user", "import", self.site.write("users.csv", text), status=1).stderr)
            self.assertEqual(self.site.command("user", "list").stdout, "")
        self.site.command("user", "import", self.site.write("users.csv", good))
        # The hash that is checked for an address without one is Ann's.
        self.assertEqual([self.ann.log_in(email).user for email in [BO, "cy@example.org", ANN]], ["guest", "guest", ANN])
        self.assertRegex(self.site.rows(f"select password from heitml_users where email = '{ANN}'")[0][0], r"^\$argon2id\$")
        self.assertEqual(self.other.log_in(ANN).user, ANN)


class Postgres(Sqlite):
    start = staticmethod(databases.postgres)

    @classmethod
    def setUpClass(cls):
        cls.database = cls.enterClassContext(cls.start())


class Mariadb(Postgres):
    start = staticmethod(databases.mariadb)


class Mysql(Postgres):
    start = staticmethod(databases.mysql)


class Rules(AccountTest):
    def test_no_answer_tells_whether_an_address_has_an_account(self):
        self.site.add(ANN)
        for view in ["signup", "forgot"]:
            self.assertEqual(self.ask(view, ANN).says.replace(ANN, BO), self.ask(view, BO).says)
        self.assertEqual([(to, "link=" in text) for to, text in self.site.mail()], [(ANN, True), (ANN, False), (BO, True)])
        self.assertEqual(self.ann.log_in(ANN, "wrong").says, self.ann.log_in(BO, "wrong").says)

    def test_links_expire_and_take_their_host_from_the_option(self):
        self.site.add(ANN)
        self.ann.variables |= {"HTTP_HOST": "evil.example", "SERVER_NAME": "evil.example"}
        self.ask("forgot", ANN)
        link = self.site.link(ANN)
        self.assertNotIn(link[-32:].encode(), b"".join(path.read_bytes() for path in self.site.data.glob("site.db*")))
        self.site.change("update heitml_links set expires = expires - 3601")
        self.assertEqual(self.ann.open(link).reply.status, 410)
        self.site.config.write_text(self.site.config.read_text().replace("siteurl", "#"))
        self.assertIn("set the option siteurl", self.site.request("account.hei", "view=forgot").log)

    def test_a_stranger_uses_up_only_the_tries_of_unknown_browsers(self):
        self.site.add(ANN)
        self.ann.log_in(ANN).open("/account.hei").press("Log out")
        self.assertEqual(["too many" in self.other.log_in(ANN, "guess").says for _ in range(11)], [False] * 10 + [True])
        third = Visitor(self.site, "192.0.2.3")
        self.assertEqual([visitor.log_in(ANN).user for visitor in [third, self.ann]], ["guest", ANN])
        self.ask("forgot", ANN, third)
        self.assertEqual(third.open(self.site.link(ANN)).press("Save the password", newpassword="a new password").user, ANN)

    def test_a_network_has_a_limit_whatever_it_tries(self):
        for number in range(21):
            self.ann.variables["REMOTE_ADDR"] = f"2001:db8:0:7::{number}"
            self.assertEqual("too many" in self.ask("signup", f"a{number % 2}@example.org").says, number == 20)
        self.assertEqual(len(self.site.mail()), 6)

    def test_the_log_in_leads_back_only_within_the_site(self):
        self.site.add(ANN)
        self.assertEqual(self.ann.open("/members.hei?a=1%262").press("Log in", email=ANN, password=PASSWORD).url, "/members.hei?a=1%262")
        for target in ["//evil.example", "https://evil.example", "/%5Cevil.example", "/%09/evil.example", "/.//evil.example"]:
            visitor = Visitor(self.site).open(f"/account.hei?next={target}").press("Log in", email=ANN, password=PASSWORD)
            self.assertEqual((visitor.url, visitor.reply.status), ("/", 200), target)

    def test_an_api_client_gets_a_status(self):
        self.site.add(ANN)
        for sign in [{"HTTP_AUTHORIZATION": "Bearer wrong"}, {"HTTP_ACCEPT": "application/json"}, {"HTTP_SEC_FETCH_MODE": "cors"}]:
            reply = self.other.send("/members.hei", **sign)
            self.assertEqual((reply.status, reply.header("WWW-Authenticate")), (401, "Bearer"))
        self.ann.log_in(ANN).open("/account.hei").press("Make a token", name="script", password=PASSWORD)
        token = re.search(r"heitml_\w+", self.ann.says)[0]
        self.other.variables["HTTP_AUTHORIZATION"] = "Bearer " + token
        self.assertEqual([self.other.send(page).status for page in ["/members.hei", "/admin.hei"]], [200, 403])
        self.assertNotIn("Delete your account", self.other.send("/account.hei").text)
        self.assertNotIn(token, self.ann.open("/account.hei").reply.text + str(self.site.rows("select * from heitml_tokens")))
        self.ann.press("Revoke")
        self.assertEqual(self.other.send("/members.hei").status, 401)

    def test_changes_need_the_password_and_a_session_can_be_ended(self):
        self.site.add(ANN)
        self.other.log_in(ANN)
        self.ann.log_in(ANN).open("/account.hei").press("End")
        self.assertEqual((self.ann.user, self.other.user), (ANN, "guest"))
        self.other.log_in(ANN)
        copy = Visitor(self.site)
        copy.cookies = dict(self.ann.cookies)
        self.assertIn("not your password", self.ann.open("/account.hei").press("Save the password", password="x", newpassword="a new password").says)
        self.ann.press("Save the password", password=PASSWORD, newpassword="a new password")
        self.assertEqual([visitor.user for visitor in [self.ann, self.other, copy]], [ANN, "guest", "guest"])

    def test_a_new_address_counts_once_its_owner_has_confirmed_it(self):
        self.site.add(ANN)
        self.site.add(BO)
        self.ann.log_in(ANN).open("/account.hei").press("Send the link", email=BO, password=PASSWORD)
        self.assertEqual([(to, "link=" in text) for to, text in self.site.mail()], [(BO, False)])
        self.ann.press("Send the link", email="new@example.org", password=PASSWORD)
        link = self.site.link("new@example.org")
        self.assertEqual((self.other.log_in(BO).open(link).reply.status, self.ann.user), (403, ANN))
        self.assertEqual(Visitor(self.site).open(link).press("Log in", email=ANN, password=PASSWORD).press("Use this address").user, "new@example.org")
        self.assertEqual([to for to, _ in self.site.mail()], [ANN])

    def test_a_second_user_gets_nothing_of_the_first_ones_session(self):
        self.site.add(ANN)
        self.site.write("basket.hei", '<let se.basket = ff.add ?? se.basket ?? "empty"><? se.basket>')
        self.ann.send("/basket.hei?add=tea")
        self.assertEqual(self.ann.log_in(ANN).send("/basket.hei").text, "tea")
        self.ask("signup", BO, self.other)
        self.ann.open(self.site.link(BO)).press("Create the account", newpassword=PASSWORD)
        self.assertEqual((self.ann.user, self.ann.send("/basket.hei").text, self.site.rows("select user_id from heitml_logins")), (BO, "empty", [[2]]))

    def test_invitations_and_the_first_administrator(self):
        self.ask("signup", "early@example.org")
        early = self.site.link("early@example.org")
        self.site.offer('signup="invitation"')
        self.assertEqual(self.other.open(early).reply.status, 410)
        self.assertNotIn("Sign up", self.ann.open("/account.hei?view=signup").reply.text)
        self.site.output(f'<include accounts.hei><let inviteuser("{BO}", ["staff"])>')
        invitation = self.site.link(BO)
        self.site.offer('signup="closed"')
        self.assertEqual(self.other.open(invitation).reply.status, 410)
        self.site.configure(f"admin = {ANN.upper()}")
        self.ask("forgot", ANN).open(self.site.link(ANN)).press("Create the account", newpassword=PASSWORD)
        self.site.offer('signup="invitation"')
        self.other.open(invitation).press("Create the account", newpassword=PASSWORD)
        self.assertEqual([json.loads(visitor.send("/members.hei").text)["roles"] for visitor in [self.ann, self.other]], [["admin"], ["staff"]])

    def test_roles_one_by_one_and_through_an_invitation(self):
        self.site.add(ANN, "member")
        self.site.configure(f"admin = {ANN}")
        self.assertEqual(self.site.output(f'''<include accounts.hei><let addrole(1, "a"); addrole("1", "a"); addrole(1, "b"); removerole(1, "b")>\
<? inviteuser("{ANN}", ["staff"])> <? inviteuser("{BO}", ["staff"])> <? join(finduser("{ANN}").roles, ",")> <? finduser(2) == null>'''),
                         "false true a,admin,member,staff true")
        self.site.link(BO)
        self.ask("signup", BO).open(self.site.link(BO)).press("Create the account", newpassword=PASSWORD)
        self.assertEqual(self.site.command("user", "list").stdout, f"1\t{ANN}\ta admin member staff\n2\t{BO}\tstaff\n")
        self.site.write("own.hei", "<include accounts.hei><loginform><signupform><forgotform>")
        self.assertEqual([visitor.send("/own.hei").text.count("<form") for visitor in [self.ann, self.other]], [0, 3])

    def test_one_guard_closes_a_whole_site(self):
        self.site.add(ANN)
        self.site.write(".heitml", "guard = guard.heitml")
        self.site.write("guard.heitml", "<include accounts.hei><requirelogin>")
        self.assertEqual(self.ann.open("/plain.hei").press("Log in", email=ANN, password=PASSWORD).reply.text, "plain")

    def test_texts_and_mail_can_be_replaced(self):
        self.site.write("account.hei", '<def sitetexts language; return {accountSignUp: "Join", accountSignupMail: "Hi! {link}"}; /def>'
                        + HEAD + "<accountpages>")
        self.ann.open("/account.hei?view=signup").press("Join", email=ANN)
        self.assertRegex(self.site.mail()[0][1], r"^Hi! https://club.example/account.hei\?link=\w{32}\n$")
        keys = re.findall(r"^ +(account\w+)=", (PROJECT / "core/library/accounts/accounttexts.hei").read_text(), re.M)
        listed = re.findall(r"^\| `(account[A-Z]\w+)`", (PROJECT / "docs/account-texts.md").read_text(), re.M)
        self.assertEqual(keys, listed * 2)

    def test_a_visitor_cannot_run_the_job_or_the_command(self):
        self.site.write("page.hei", "<include accountjob.hei><include accountcommand.hei>nothing")
        self.assertEqual(self.site.request("page.hei", f"usercommand=add&email={ANN}&input=&roles=admin&mails.a=1").text, "nothing")

    def test_the_tables_of_version_1(self):
        sample = PROJECT / "tests/released/stored/accounts-1.sql"
        subprocess.run(["sqlite3", self.site.data / "site.db"], input=sample.read_bytes(), check=True)
        self.assertEqual(json.loads(self.ann.log_in(ANN).send("/members.hei").text), {"id": 1, "email": ANN, "roles": ["admin"]})
