"""The law of spilling: a page answers just as it does when everything stays in memory."""
import random
import re

IN_MEMORY = "maxdisk=0"
# A batch for each row, and a few rows in each.
THRESHOLDS = ["spillsize=1", "spillsize=3000"]


def assert_same_when_spilled(test, source, config="", **variables):
    """Gives the reply. Runs `source` as the page of a SiteTest."""
    cookies, replies = dict(test.site.cookies), []
    for options in [IN_MEMORY, *THRESHOLDS]:
        test.site.configure(f"{test.config}\n{config}\n{options}")
        test.site.cookies = dict(cookies)
        replies.append(test.run_page(source, **variables))
        replies[-1].log = re.sub(".*note: created the database.*\n", "", replies[-1].log)
        test.assertEqual(replies[-1], replies[0], f"with {options}: {source[:2000]}")
    return replies[0]


def query_page(seed, select):
    """Nested loops over `select`, whose first column is `id`, with sections that change, keep and leave their rows."""
    chance = random.Random(seed)

    def some(*choices):
        return "".join(choice for choice in choices if chance.random() < 0.6)

    def query(row, depth):
        at = [f"{row}.id == {chance.randrange(1, 45)}" for _ in range(5)]
        inner = f"<if {row}.id % 13 == 1>{query(row + 'x', depth + 1)}</if>" if depth < 2 else ""
        cells = "<dbcolumn><? SrvFname>=<? typeof(SrvField)>:<? SrvField>," if depth == 0 else ""
        text = (f"<dbquery {row}>{select}" + some(f"<dbtop><let {row}.mark = 'top'; kept = tuple(kept, {row})>", "<dbhead><? SrvFname>") +
                f"<dbrow><? {row}.id><? default({row}.mark, '-')>" +
                some(f"<let {row}.mark = 'seen'>", inner, f"<if {at[0]}><let kept = tuple(kept, {row})></if>",
                     f"<if {at[1]}><continue></if>", f"<if {at[2]} && {depth} != 0><let error('inner')></if>") +
                chance.choice(["", "", f"<if {at[3]}><break></if>"]) + some(cells, "<dbrowend>;") +
                f"<dbfoot>F<? {row}.id><? default({row}.mark, '-')><dbempty>E</dbquery>")
        return f"<try>{text}<catch e>caught</try>" if depth > 0 else text

    return f"<let kept = null; SrvMax = {chance.choice([1000, 1000, 17, 2])}>{query('q', 0)}<? kept>"
