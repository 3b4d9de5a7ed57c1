"""Hashes that users bring from other systems, made by Python's bcrypt."""
import bcrypt

from support.batches import BatchTest


class Passwords(BatchTest):
    def test_bcrypt(self):
        cases = []
        for password in ["", "open sesame", "Zoë 語", "x" * 72]:
            made = bcrypt.hashpw(password.encode(), bcrypt.gensalt(4)).decode()
            for kind in ["$2a$", "$2b$", "$2y$"]:
                stored = kind + made[4:]
                cases += [([stored, password], True), ([stored, "y" + password], False)]
            # bcrypt reads 72 bytes, so the system that the hash came from took any longer password too.
            cases += [([made, password + "x" * 600], len(password) == 72), ([made, password[:9] + "\0x"], False)]
        self.compare("passwordverify(x[0], x[1])", cases)

    def test_a_cost_that_would_take_minutes_is_refused(self):
        [answer] = self.evaluate('passwordverify(x, "a")', ["$2b$31$" + "a" * 53])
        self.assertIn("cost is at most 16", answer["error"])

    def test_an_unknown_kind_is_false_with_a_warning(self):
        self.site.write("page.hei", '<? passwordverify(ff.hash, "secret")>')
        cut = bcrypt.hashpw(b"secret", bcrypt.gensalt(4)).decode()[:50]
        for stored in ["secret", "$1$salt$hash", "pbkdf2_sha256$1$a$b", "$argon2id$v=19", cut, ""]:
            reply = self.site.request("page.hei", f"hash={stored}")
            self.assertEqual((reply.text, "no whole hash" in reply.log, "secret" in reply.log), ("false", stored != "", False))

    def test_a_wrong_password_is_no_warning(self):
        self.site.write("page.hei", '<let h = passwordhash("a")><? passwordverify(h, "a")> <? passwordverify(h, "b")>')
        reply = self.site.request("page.hei")
        self.assertEqual((reply.text, reply.log), ("true false", ""))
