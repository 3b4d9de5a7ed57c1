"""What a real provider never does: ID tokens that are wrong in one claim each, from a mock on loopback."""
import base64
import http.server
import json
import threading
import time
import unittest
import urllib.parse

from support.accounts import AccountSite, Visitor
from support.program import folder


class Provider(http.server.BaseHTTPRequestHandler):
    def answer(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        token = base64.urlsafe_b64encode(json.dumps(self.server.claims).encode()).decode().rstrip("=")
        body = json.dumps({"id_token": f"e30.{token}.", "access_token": "a"} if self.command == "POST" else self.server.description).encode()
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_POST = answer

    def log_message(self, *arguments):
        pass


class Claims(unittest.TestCase):
    def test_each_wrong_claim_keeps_the_visitor_out(self):
        provider = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Provider)
        threading.Thread(target=provider.serve_forever, args=[0.02]).start()
        self.addCleanup(provider.server_close)
        self.addCleanup(provider.shutdown)
        issuer = f"http://127.0.0.1:{provider.server_port}"
        provider.description = {"issuer": issuer, "authorization_endpoint": f"{issuer}/auth", "token_endpoint": f"{issuer}/token"}
        site = AccountSite(self.enterContext(folder()), options=f"oidcissuer={issuer}\noidcclient=club\noidcname=Work")
        for wrong in [{"iss": issuer + "/"}, {"aud": "other"}, {"aud": ["club", "other"]}, {"azp": "other"}, {"nonce": "0" * 32},
                      {"nonce": None}, {"exp": int(time.time()) - 600}, {"exp": "9"}, {"sub": ""}, {"email_verified": "false"},
                      {"email_verified": None}, {}]:
            provider.claims = {}
            visitor = Visitor(site).open("/account.hei").press("Log in with Work")
            asked = dict(urllib.parse.parse_qsl(visitor.reply.header("Location").partition("?")[2]))
            provider.claims = {"iss": issuer, "aud": "club", "sub": "1", "exp": int(time.time()) + 60, "nonce": asked["nonce"],
                               "email": "ann@example.org", "email_verified": True} | wrong
            answer = f"/account.hei?code=c&state={asked['state']}"
            self.assertEqual(Visitor(site).open(answer).user, "guest")
            self.assertEqual(visitor.open(answer).user, "guest" if wrong else "ann@example.org", wrong)
