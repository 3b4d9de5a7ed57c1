"""How long the language server takes to follow a keystroke in a file of 5,000 lines."""
import statistics
import time

from bench.measuring import print_table
from support.language_client import language_server, position

BLOCK = '''// Shows row {0} of the list.
<def row{0} title count=1>
  <if count &gt {0}>
    <li class="row-{0}"><a href="/item?id=<? count>"><? toupper(title)></a> 😀</li>
  <else>
    <for index=1 to=count><span><? index * {0}></span></for>
  </if>
</def>
<row{0} "Entry" count={0}>
<p>Some text between the tags, as every page has.</p>
'''
TYPED = '<row7 title=substring("abc", start=1) count=2>'


def typing(site):
    """Types a line at the end, so that no error cuts the check short, and takes it back; five times."""
    text = "<include sesform.hei><session>" + "".join(BLOCK.format(number) for number in range(500))
    uri = site.write("long.hei", text).as_uri()
    line = position(text, len(text))["line"]
    times = {"diagnostics": [], "diagnostics and completion": []}

    def place(column):
        return {"line": line, "character": column}

    with language_server(site.data, site.root) as client:
        client.open(uri, text)
        for _ in range(5):
            client.change(uri, {"range": {"start": place(0), "end": place(len(TYPED))}, "text": ""})
            client.diagnostics(uri)
            for column, key in enumerate(TYPED):
                start = time.perf_counter()
                client.change(uri, {"range": {"start": place(column), "end": place(column)}, "text": key})
                problems = client.read()["params"]["diagnostics"]
                times["diagnostics"].append(time.perf_counter() - start)
                items = client.ask("completion", uri, place(column + 1))["items"]
                times["diagnostics and completion"].append(time.perf_counter() - start)
                if key == " " and column < 6 and not (problems and "title" in [item["label"] for item in items]):
                    raise SystemExit("the server misses the unfinished tag, or its parameters")
            if problems:
                raise SystemExit(f"the finished line has an error: {problems}")
    print_table([f"from a keystroke, in {line:,} lines", "median ms", "slowest ms"], *(
        [name, f"{statistics.median(each) * 1000:.1f}", f"{max(each) * 1000:.1f}"] for name, each in times.items()))
