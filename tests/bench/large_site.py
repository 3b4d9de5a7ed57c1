"""A site whose page includes 400 tags in 3,600 lines, and uses ten of them."""
import pathlib
import sys

TAGS, FILES, USED = 400, 4, 10

# Nine lines each.
SHAPES = ["""<def card{n} title price=0 note="">
<div class="card card-{n}">
  <h3><? title></h3>
  <if (price > 100)><span class="dear"><? price ".2f"></span>
  <elsif price == 0><span class="free">Free</span>
  <else><span><? price></span></if>
  <if !isempty(note)><p class="note"><? trim(note)></p></if>
</div>
</def>
""", """<def list{n} items=emptytuple limit=5>
<let shown = 0>
<ul id="list-{n}">
<forin item items index=position>
  <if position &lt limit><li><a href="/items/<? position>?q=<? item>"><? item></a></li>
  <let shown = shown + 1></if>
</forin>
</ul><p><? shown> of <? len(items)> shown</p>
</def>
""", """<defenv panel{n} heading @attributes ...>
<section class="panel panel-{n}"<? attributes "P">>
  <header><h2><? toupper(heading)></h2></header>
  <div class="panel-body">
    <defbody>
  </div>
  <footer><small>Section {n} of the handbook</small></footer>
</section>
</defenv>
"""]
CALLS = ['<card{n} "Tea" price=4>', '<list{n} tuple("one", "two")>', '<panel{n} "News" id="news">Nothing new.</panel{n}>']


def write(root):
    """Writes the site into a folder, and gives the page's path."""
    for part in range(FILES):
        (root / f"tags{part}.hei").write_text("".join(SHAPES[n % len(SHAPES)].format(n=n) for n in range(part, TAGS, FILES)))
    includes = "".join(f"<include tags{part}.hei>" for part in range(FILES))
    calls = "\n".join(CALLS[n % len(CALLS)].format(n=n) for n in range(0, TAGS, TAGS // USED))
    page = root / "large.hei"
    page.write_text(f"{includes}<!DOCTYPE html>\n<title>Shop</title>\n{calls}\n")
    return page


if __name__ == "__main__":
    print(write(pathlib.Path(sys.argv[1])))
