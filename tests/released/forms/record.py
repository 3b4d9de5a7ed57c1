"""Makes the samples in this folder. From tests/: HEITML_BUILD=<build of a release> python3 -m released.forms.record 1.1"""
import json
import pathlib
import sys
import urllib.parse

from support.forms import Page
from support.program import Site, folder
from support.row_forms import Table

SAMPLES = pathlib.Path(__file__).parent


def record(site, release):
    Table(site, 4)
    for page in SAMPLES.glob("*.hei"):
        site.write(page.name, page.read_text())

    def draw(page, query="", form=0, **values):
        return {"page": page, "query": query, "fields": Page(site.request(page, query)).filled(form, **values)}

    forms = {"sent": draw("named.hei", "id=3", name="Cy")}
    site.request("named.hei", "id=3", urllib.parse.urlencode(forms["sent"]["fields"]).encode())
    forms |= {f"tab {row}": draw("named.hei", f"id={row}", name=f"Name {row}") for row in [1, 2]}
    forms |= {f"delete {row}": draw("list.hei", form=row - 1) for row in [1, 2, 4]}
    forms |= {f"mail {number}": draw("mail.hei", f"number={number}", name="Bo", tea="b", milk="true") for number in [1, 2]}
    [session] = site.data.glob("sessions/*/" + 32 * "[0-9a-f]")
    (SAMPLES / f"release-{release}.session").write_bytes(session.read_bytes())
    (SAMPLES / f"release-{release}.json").write_text(json.dumps({"cookies": site.cookies, "forms": forms}, indent=1) + "\n")


if __name__ == "__main__":
    with folder() as path:
        record(Site(path), sys.argv[1])
