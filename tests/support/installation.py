"""Checks an installed heitml, with no help from the checkout or the build folder."""
import subprocess

from support.program import Site, folder, tool
from support.servers import give_to_server, running

PAGE = '<include name="std.hei"/><let se.a = 1><dbquery q>select 6 * 7 as n<dbrow><? q.n></dbquery>'


def run(program, *arguments, **options):
    """Gives both output streams of a command that must succeed."""
    done = subprocess.run([tool(str(program)), *arguments], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          **options)
    if done.returncode != 0:
        raise AssertionError(f"{program} {arguments} failed:\n{done.stdout}")
    return done.stdout


def check_installation(test, prefix):
    program, configurations = prefix / "bin/heitml", prefix / "share/heitml"
    test.assertTrue((prefix / "share/man/man1/heitml.1").exists())
    for name in ["apache-conf/heitml.conf", "nginx-conf/heitml.conf"]:
        test.assertIn(f'"{program}"', (configurations / name).read_text())
    # With `htaccess`, the program is alone in a cgi-bin.
    for kind in ["apache", "nginx", "htaccess", "serve"]:
        with test.subTest(kind), folder() as path:
            site = Site(path)
            site.write("index.hei", PAGE)
            give_to_server(site.data)
            with running(kind, site.root, site.config, program=program, configurations=configurations) as web:
                test.assertEqual(web.request("/").text.strip(), "42", web.log())
