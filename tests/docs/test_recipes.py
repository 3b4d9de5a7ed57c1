"""Uses the sites that the recipes and the tutorial build, as a visitor would."""
import shutil
import subprocess
import unittest

from docs.test_examples import FENCE
from support.program import HEITML, PROJECT, Site, folder

RECIPES = r"""
<visit "/members"><submit "Search" {q: "ÉMI"}><expectnotext "Ann"><click "Émile">
<submit "Save" {name: "Emil"}><expecttext "Emil was saved.">
<dbquery q>select team from members where id = 1<dbrow><expect q.team 1></dbquery>
<click "Emil"><submit "Save" {team: "Wagtails"}>
<dbquery q>select team from members where id = 1<dbrow><expect q.team 2></dbquery>
<click "Emil"><submit "Save" {team: ""}>
<dbquery q>select team from members where id = 1<dbrow><expect q.team null></dbquery>
<click "Ann"><submit "Delete"><submit "Delete"><expecttext "was deleted"><expectnotext "Ann">
<visit "/members"><expectnotext "was deleted">
<expect visit("/member/2").status 404><expect visit("/member/x").status 404>

<visit "/import"><submit "Import" {file: {filename: "a.csv", contents: "name\nBo\n\"open"}}><expecttext "line 3">
<submit "Import" {file: {filename: "a.csv", contents: "name;shirt\nBo;7\nCy;1.5"}}><expecttext "Member 2: shirt must be a whole number">
<submit "Import" {file: {filename: "a.csv", contents: "Name;Note\nZoë;x\n"}}>
<expect visit("/export").body "id,name\r\n1,Emil\r\n3,Zoë\r\n">

<expect fromjson(visit("/api/teams", method="POST", json={name: "Swans"}).body) {id: 3}>
<expect visit("/api/teams", method="POST", json={name: 1}).status 422>
<expect visit("/api/teams", method="DELETE").status 405>
<expect trim(visit("/count", headers={"HX-Request": "true"}).body) "2 members">

<visit "/member/1"><dbupdate>update members set name = 'Emilio' where id = 1</dbupdate>
<submit "Save" {name: "Milo"}><expecttext "Stored now"><expecttext "Emilio">
<submit "Save"><expecttext "Milo was saved.">

<visit "/trips"><asvisitor "Bo"><visit "/trips"><submit "Book" {seats: 2}><expecttext "1 free">
<asvisitor><submit "Book" {seats: 2}><expecttext "not so many seats"><submit "Book" {seats: 1}><expecttext "0 free">

<include accounts.hei>
<visit "/teams"><click "Sign up"><submit "Sign up" {email: "ann@example.com"}><let runjobs()>
<visit regexmatch('http\S+', sentmail()[0].text)[0]>
<expect submit("Create the account", {newpassword: "a long password"}).status 404>
<expect visit("/teams").status 403><let setroles(1, ["admin"])>
<visit "/teams"><submit "Add" {name: "Owls"}>
<let setroles(1, [])><expect submit("Add", {name: "Crows"}).status 409>
<dbquery q>select name from teams order by id desc limit 1<dbrow><expect q.name "Owls"></dbquery>

<def deliver body time signed=body>
  <return visit("/api/paid", method="POST", body=body, headers={"Content-Type": "application/json", "X-Timestamp": string(time),
    "X-Signature": hmacsha256("a long random text", string(time) + "." + signed)}).status>
</def>
<let paid = '{"event": "e1", "amount": 19.90}'; forged = '{"event": "e2", "amount": 99}'>
<expect deliver(paid, caltime()) 200><expect deliver(paid, caltime()) 200>
<expect deliver(forged, caltime(), paid) 401><expect deliver(forged, 1) 401>
<expect visit("/api/paid", method="POST", json={event: "e3", amount: 1}).status 401>
<dblist payments>select amount from payments</dblist><expect tojson(payments) '[{"amount":19.90}]'>

<let bytes = base64decode("AP/+DQoAgA==")>
<visit "/files"><submit "Upload" {file: {filename: "a.bin", contents: bytes}}>
<expect click("a.bin").body == bytes><expect visit("/file/2").status 404>
"""

TUTORIAL = """
<include accounts.hei>
<def signUp email>
  <visit "/sell.hei"><click "Sign up"><submit "Sign up" {email: email}><let runjobs()>
  <visit regexmatch('http\\S+', sentmail()[len(sentmail()) - 1].text)[0]><submit "Create the account" {newpassword: "a long password"}>
</def>
<signUp "bo@example.com">
<click "Sell"><submit "Offer it" {title: "THE BEST ATLAS", price: "1"}><expecttext "do not shout">
<click "Sell"><submit "Offer it" {title: "Atlas", price: "1234.5"}><expecttext "you will get 1,172.77 €">
<for i=10 to=19><dbupdate>insert into books (seller, title, price) values (1, <? "Volume " + i>, 2)</dbupdate></for>
<click "Books"><expectnotext "Volume 19"><click "Next"><expecttext "Volume 19, 2.00 € Previous Page 2 of 2">
<visit "/?page=99"><expecttext "Page 2 of 2"><visit "/?page=x"><expecttext "Page 1 of 2">
<expect visit("/book.hei").status 404><expect visit("/book.hei?id=1.5").status 404>

<asvisitor "Ann"><signUp "ann@example.com"><click "Atlas"><expectnotext "Save"><let setroles(2, ["admin"])>
<visit "/book.hei?id=2"><submit "Delete"><submit "Delete"><expectnotext "Volume 10">
<click "Atlas"><let setroles(2, [])>
<expect submit("Save", {price: 1}).status 409>

<asvisitor><click "bo@example.com"><submit "Log out"><click "Log in"><submit "Log in" {email: "bo@example.com", password: "a long password"}>
<expecttext "Atlas, 1,234.50 €">
"""


class Sites(unittest.TestCase):
    def check(self, document, test):
        site = Site(self.enterContext(folder()))
        for _, words, text in FENCE.findall((PROJECT / "docs" / document).read_text()):
            for word in words.split():
                if word.startswith("file="):
                    site.write(word.removeprefix("file="), text)
        shutil.rmtree(site.root / "tests", ignore_errors=True)
        site.write("tests/visit.heitml", test)
        for command, expected in [("check", ""), ("test", "1 passed, 0 failed\n")]:
            done = subprocess.run([HEITML, command, site.root], env={"HEITML_CONFIG": site.config}, text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=120)
            self.assertEqual("".join(done.stdout.splitlines(True)[-1:]), expected, done.stdout)

    def test_the_recipes(self):
        self.check("recipes.md", RECIPES)

    def test_the_tutorial(self):
        self.check("tutorial.md", TUTORIAL)
