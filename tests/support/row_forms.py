"""The ways to write forms that edit and delete the rows of a table, and a model of that table."""
import contextlib
import sqlite3

HEAD = "<!DOCTYPE html><title>Rows</title><include sesform.hei><session>"
FORMS = """<sesform %(edit)s data-edit=r.id %(success)s><let parent.row = r.id>
  <fieldtext name="name" value=r.name mandatory=true maxlength=12>
  <def oncheck><if this.ff.name == "forbidden"; return "Not that name."; /if></def>
  <formbutton "Save"><def process values form>
    <dbupdate>update t set name = <? values.name> where id = <? form.row></dbupdate>
    <dbupdate>insert into done values (<? form.row>)</dbupdate>
  </def></formbutton>
</sesform>
<sesform %(delete)s data-delete=r.id %(success)s>
  <formbutton "Delete"><let parent.row = r.id><def process>
    <dbupdate>delete from t where id = <? this.row></dbupdate>
    <dbupdate>insert into done values (<? this.row>)</dbupdate>
  </def></formbutton>
</sesform>"""
ONE_ROW = "<dbquery r>select * from t where id = <? ff.id><dbrow>%s</dbquery>"
ALL_ROWS = "<dbquery r>select * from t order by id<dbrow>%s</dbquery>"
UNNAMED = {"edit": "", "delete": ""}
NAMED = {"edit": 'oid="edit"', "delete": 'oid="delete"'}
NAMED_BY_ROW = {"edit": 'oid="edit" + r.id', "delete": 'oid="delete" + r.id'}
VARIABLES = {"edit": "oid=editForm", "delete": "oid=deleteForm"}
INLINE, INCLUDE, DYNAMIC_INCLUDE = None, "<include part.hei>", "<include>part.hei</include>"
STYLES = {
    "named": (ONE_ROW, NAMED, INLINE),
    "unnamed": (ONE_ROW, UNNAMED, INLINE),
    "in a variable": (ONE_ROW, VARIABLES, INLINE),
    "named in an include": (ONE_ROW, NAMED, INCLUDE),
    "named in a dynamic include": (ONE_ROW, NAMED, DYNAMIC_INCLUDE),
    "named in a loop": (ALL_ROWS, NAMED_BY_ROW, INLINE),
    "unnamed in a loop": (ALL_ROWS, UNNAMED, INLINE),
    "one variable in a loop": (ALL_ROWS, VARIABLES, INLINE),
    "unnamed in a loop in a dynamic include": (ALL_ROWS, UNNAMED, DYNAMIC_INCLUDE),
}
REFUSED_NAMES = ["forbidden", "far too long a name"]


def write_page(site, style, has_success_uri):
    query, names, include = STYLES[style]
    body = query % (FORMS % (names | {"success": 'successuri="done.hei"' if has_success_uri else ""}))
    site.write("page.hei", HEAD + (include or body))
    site.write("part.hei", body)
    site.write("done.hei", "<!DOCTYPE html><title>Done</title>Done.")


class Table:
    """What the table should hold, beside what it does. Rows start alike, so that values cannot tell them apart."""

    def __init__(self, site, count):
        self.path = site.data / "rows.sqlite"
        site.configure(f"dbname={self.path}")
        self.rows = dict.fromkeys(range(1, count + 1), "Ann")
        self.done = []
        with contextlib.closing(sqlite3.connect(self.path)) as database, database:
            database.executescript("create table t (id integer primary key, name text); create table done (id integer)")
            database.executemany("insert into t values (?, ?)", self.rows.items())

    def carry_out(self, row, name):
        """No name deletes the row."""
        self.done.append(row)
        if name is None:
            self.rows.pop(row, None)
        elif row in self.rows:
            self.rows[row] = name

    def expected(self):
        return self.rows, self.done

    def stored(self):
        with contextlib.closing(sqlite3.connect(self.path)) as database:
            return (dict(database.execute("select id, name from t")),
                    [row for row, in database.execute("select id from done order by rowid")])
