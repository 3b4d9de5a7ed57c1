"""How long a stranger's plain page takes beside one visitor's slow requests, behind nginx."""
import contextlib
import fcntl
import http.client
import statistics
import time

from bench.measuring import print_table
from support.program import Site
from support.servers import Web, give_to_server, running

SLOW_REQUESTS = 50


def median_milliseconds(web: Web) -> float:
    times = []
    for _ in range(300):
        start = time.perf_counter()
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", web.port, timeout=20)) as connection:
            connection.request("GET", "/plain.hei")
            if connection.getresponse().read() != b"42":
                raise SystemExit("the plain page gave a wrong answer")
        times.append(time.perf_counter() - start)
        time.sleep(0.005)
    return 1000 * statistics.median(times)


def stalls(site: Site) -> None:
    site.configure("secure = off")
    site.write("plain.hei", "<? 6 * 7>")
    site.write("start.hei", "<let se.n = 1>")
    gate, end = site.data / "gate", site.data / "end"
    waiting = f'<writefile "{gate}" append=true>x</writefile>'
    computing = f'<while isnull(stat("{end}"))><for i=1 to=100000></for></while>'
    cases = [("hold the session and wait", "<let se.n = 2>" + waiting, True),
             ("hold the session and compute", "<let se.n = 2>" + computing, True),
             ("wait, without a cookie", waiting, False),
             ("compute, without a cookie", computing, False)]
    table = []
    for name, source, has_cookie in cases:
        site.write("slow.hei", source)
        end.unlink(missing_ok=True)
        with contextlib.ExitStack() as stack:
            lock = stack.enter_context(open(gate, "w"))
            give_to_server(site.data)
            web = stack.enter_context(running("nginx-fastcgi", site.root, site.config, workers=None))
            cookie = {"Cookie": web.request("/start.hei").header("Set-Cookie").split(";")[0]} if has_cookie else {}
            usual = median_milliseconds(web)
            fcntl.flock(lock, fcntl.LOCK_EX)
            slow = [stack.enter_context(contextlib.closing(http.client.HTTPConnection("127.0.0.1", web.port)))
                    for _ in range(SLOW_REQUESTS)]
            for connection in slow:
                connection.request("GET", "/slow.hei", headers=cookie)
            start = time.perf_counter()
            web.request("/plain.hei")
            first = 1000 * (time.perf_counter() - start)
            beside = median_milliseconds(web)
            end.touch()
            fcntl.flock(lock, fcntl.LOCK_UN)
            if {connection.getresponse().status for connection in slow} != {200}:
                raise SystemExit(f"a slow request failed:\n{web.log()}")
        table.append([name, f"{usual:.2f}", f"{beside:.2f}", f"{beside / usual:.2f}", f"{first:.1f}"])
    print_table([f"beside {SLOW_REQUESTS} requests that", "usual ms", "ms", "× usual", "ms right after they came"], *table)
