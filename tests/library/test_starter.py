"""The error page of the site that `heitml new` writes."""
import shutil

from support.forms import SiteTest
from support.program import PROJECT


class ErrorPage(SiteTest):
    config = "maxbody=1K"

    def test_only_a_failure_asks_to_try_again(self):
        shutil.copytree(PROJECT / "cgi/commands/starter", self.site.root, dirs_exist_ok=True)
        self.site.write("broken.hei", "<? misspelt>")
        replies = [self.site.request("index.hei", body=b"a=" + b"x" * 2000),
                   self.site.request("index.hei", body=b"{", CONTENT_TYPE="application/json"),
                   self.site.request("layout.heitml"), self.site.request("broken.hei")]
        expected = [(413, "Too large"), (400, "Request refused"), (403, "Not allowed"), (500, "Something went wrong")]
        for reply, (status, title) in zip(replies, expected):
            self.assertEqual((reply.status, "try again" in reply.text), (status, status == 500))
            self.assertIn(f"<h1>{title}</h1>", reply.text)
