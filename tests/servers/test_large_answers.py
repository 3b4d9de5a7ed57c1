"""Spilled output, sent files and their ranges, through each kind of web server."""
import random

from support.forms import SiteTest
from support.servers import give_to_server, running

BYTES = "".join(random.Random(2).choices("abcdefgh", k=300_000)).encode()


class LargeAnswers(SiteTest):
    def test_whole_and_in_part(self):
        self.site.configure(f"secure=off\nspillsize=1K\nfiles={self.site.root}")
        self.site.write("a.bin", BYTES)
        self.site.write("file.hei", "<let sendfile('a.bin', 'video/mp4')>")
        self.site.write("bytes.hei", "<let download(readfile('a.bin'), 'video/mp4')>")
        give_to_server(self.site.data)
        for kind in ["apache", "apache-fastcgi", "htaccess", "nginx", "nginx-keepalive", "serve"]:
            with self.subTest(kind), running(kind, self.site.root, self.site.config, workers=1) as web:
                for path in ["/file.hei", "/bytes.hei"]:
                    whole = web.request(path)
                    self.assertEqual((whole.status, whole.body), (200, BYTES), whole.log)
                    part = web.request(path, headers={"Range": "bytes=1000-199999", "If-Range": whole.header("ETag")})
                    self.assertEqual((part.status, part.header("Content-Range"), part.body),
                                     (206, "bytes 1000-199999/300000", BYTES[1000:200_000]))
                    self.assertEqual(web.request(path, headers={"Range": "bytes=1000-", "If-Range": '"old"'}).body, BYTES)
                    self.assertEqual(web.request(path, headers={"Range": "bytes=300000-"}).status, 416)
                    self.assertEqual(web.request(path, headers={"If-None-Match": whole.header("ETag")}).status, 304)
                    self.assertEqual(web.request(path, method="HEAD").header("Content-Length"), "300000")
