"""The files in scripts/editors: in Neovim, in Vim, and in the package that VS Code highlights with."""
import json
import os
import re
import subprocess
import unittest

from support.language_client import language_server
from support.program import BUILD, HEITML, PROJECT, folder, tool

HERE = PROJECT / "tests/editors"
VIM = PROJECT / "scripts/editors/vim"
VSCODE = PROJECT / "scripts/editors/vscode"

# The part between « and » must be of that kind. "plain" is whatever heitml leaves to the browser.
SAMPLES = {
    "keyword": ["<«if» a>x</if>", "<if a>x<«/if»>", "<«?» a>", "<let a = 1; «while» b; /while>", "<def f;\n  «return» 1;\n/def>",
                '<a href="/<«?» id>">', "<!-- <«if» a> -->", '<script>f("<«?» a>")</script>', "<style>a { b: <«?» c> }</style>",
                "text<\n«for» i=1 to=2>", "a< «else»>", "<if (a > b); «break»; /if>", "<if a >= b; «break»; /if>",
                "<if a &gt; b; else «if» c>", '<let a = ">"; «break»>', "<«def» f>", "<«include» a.hei>",
                "<if a > b; «break»; /if>", '<if f("a") > 1; «break»; /if>', "<let a[] = b ?? c; «break»>"],
    "name": ["<def «my-tag» a>", "<defenv «box»; /defenv>", "<? «toupper»(a)>"],
    "string": ['<? «"a > b"»>', "<? «'a'»>", "<include «parts/a.hei»>", '<? "a\\"«b»">'],
    "number": ["<? «1.5e3»>", "<let a = [1, {b: «2»}]>", "<? a > «1» ? «2» : 3>"],
    "constant": ["<? «null»>"],
    "variable": ["<? «ff».a>", "<? «SrvIP»>"],
    "comment": ["<let a «/* > */»>", "<let a «// b >»\n>", "«<!--- <if a> --->»", "<!--- <!-- a --> «<? b>» --->",
                "<!--- <!--- a ---> «b» --->", "«// Above»\n<def f>", "«/* a»\n«<if b> */»"],
    "plain": ["<«iframe»>", "<«form»>", "<«if-then»>", "<«IF» a>", "<?«xml» version='1.0'?>", "<if a>«if 1»</if>", "a < «if» b",
              "<verbatim>«<if a>»</verbatim>", "see http:«//example.com/»", "src«/*.c»", "<!--- a ---> «b»", "<\\if «a»>",
              "<let a = 1/>«2»", "<script>a <\n«b»</script>", "<script>a</script>«null»",
              "<? a> > «2»", "<? a >«2»", "<if a > \n«2»", "<if a\n  > «2»", "<else > «2»", "<let a; > «2»"],
    "other": ["<let «mail» = 1>", "<let a = 1; «session» = 2>", "<? a.«page»>"],
}
SCOPES = {"keyword": "keyword.control", "name": "entity.name.function", "string": "string", "number": "constant.numeric",
          "constant": "constant.language", "variable": "variable.language", "comment": "comment"}
GROUPS = {"keyword": "Keyword|Define|Include", "name": "Name|Call", "string": "String|File", "number": "Number",
          "constant": "Constant", "variable": "Variable", "comment": r"\w*Comment"}


def node(script, *arguments, given=None):
    return subprocess.run([tool("node"), HERE / script, *arguments], input=given, stdout=subprocess.PIPE, check=True, text=True,
                          env=os.environ | {"NODE_PATH": str(BUILD / "editors/node_modules")}, timeout=120).stdout


def tokenize(texts):
    [grammar] = json.loads((VSCODE / "package.json").read_text())["contributes"]["grammars"]
    return json.loads(node("tokenize.js", VSCODE / grammar["path"], given=json.dumps(texts)))


def real_pages():
    return [path.read_text() for place in ["core/library", "examples"] for path in (PROJECT / place).glob("**/*.hei")]


class Highlighting(unittest.TestCase):
    def check(self, kinds_in):
        """Takes a function from texts to the kind of each of their characters."""
        with folder() as home, language_server(home, home) as client:
            items = client.ask_in("completion", "untitled:1", "<‸")["items"]
        tags = [f"<«{item['label']}»>" for item in items if item["kind"] == 14]
        self.assertGreater(len(tags), 30)
        samples = [(kind, text) for kind, texts in SAMPLES.items() for text in texts + (tags if kind == "keyword" else [])]
        for (kind, marked), kinds in zip(samples, kinds_in([re.sub("[«»]", "", text) for _, text in samples]), strict=True):
            parts = re.split("[«»]", marked)
            with self.subTest(marked):
                for index in range(1, len(parts), 2):
                    start = len("".join(parts[:index]))
                    self.assertEqual(set(kinds[start:start + len(parts[index])]), {kind})

    def test_the_textmate_grammar(self):
        def kind_of(scopes):
            last = scopes.split(" ")[-1]
            found = [kind for kind, scope in SCOPES.items() if last.startswith(scope) and last.endswith(".heitml")]
            return found[0] if found else "other" if "meta.embedded.heitml" in scopes else "plain"
        self.check(lambda texts: [[kind_of(scopes) for scopes in each["scopes"]] for each in tokenize(texts)])

    def test_the_grammar_ends_every_real_page_in_text(self):
        pages = real_pages()
        self.assertEqual([page[:80] for page, result in zip(pages, tokenize(pages)) if not result["isClosed"]], [])

    def test_the_grammar_reads_statements_after_a_pages_own_tag(self):
        text = "<box (a > b); break><script>\"a\"</script>"
        [result] = tokenize([text])
        self.assertIn("keyword.control", result["scopes"][text.index("break")])
        self.assertIn("string.quoted.js", result["scopes"][text.index('"')])

    def test_vim(self):
        def kind_of(group):
            found = [kind for kind, names in GROUPS.items() if re.fullmatch(f"heitml({names})", group)]
            return found[0] if found else "other" if group == "heitmlTag" else "plain"

        def kinds_in(texts):
            with folder() as path:
                for number, text in enumerate(texts):
                    (path / f"{number:03}.{'heitml' if number % 2 else 'hei'}").write_text(text)
                (path / "run.vim").write_text(f"""set runtimepath^={VIM}
                    syntax on
                    let all = []
                    for name in glob('*.hei*', 0, 1)
                      execute 'edit' name
                      call add(all, flatten(map(range(1, line('$')), {{_, line -> map(range(1, col([line, '$'])),
                            \\ {{_, column -> synIDattr(synID(line, column, 1), 'name')}})}})))
                    endfor
                    edit .heitml
                    call writefile([json_encode([all, &filetype])], 'seen.json')
                    qall!""")
                subprocess.run([tool("vim"), "-Nes", "-u", "NONE", "-i", "NONE", "-n", "-S", "run.vim"], cwd=path, check=True,
                               stdin=subprocess.DEVNULL, timeout=120)
                groups, configuration = json.loads((path / "seen.json").read_text())
            self.assertEqual(configuration, "cfg")
            return [[kind_of(group) for group in each] for each in groups]
        self.check(kinds_in)


class Clients(unittest.TestCase):
    def test_neovim(self):
        with folder() as path:
            (path / "parts.heitml").write_text("😀\n/* Draws a box. 😀 */<def box title width>x</def>\n")
            (path / "page.hei").write_text('<include parts.heitml><def own>x</def>\n😀😀 <? touper("a")>\n')
            subprocess.run([tool("nvim"), "--headless", "-n", "-i", "NONE", "--cmd", f"set runtimepath^={VIM}", "page.hei",
                            "-c", f"luafile {HERE}/neovim.lua"], cwd=path, check=True, timeout=500, capture_output=True,
                           stdin=subprocess.DEVNULL, env={"HOME": str(path), "PATH": f"{BUILD}:{os.defpath}", "LANG": "C.UTF-8"})
            seen = json.loads((path / "seen.json").read_text())
        self.assertRegex(seen.pop("hover", str(seen)), r"(?s)<def box title width>.*Draws a box\.")
        self.assertEqual(seen, {"filetype": "heitml", "marked": "touper", "completed": "😀 <box width=", "symbols": ["own"],
                                "target": ["parts.heitml", 2, "box title width>x</def>"], "servers": 1})

    def test_the_extension_starts_and_stops_the_server(self):
        self.assertEqual(node("start_extension.js", VSCODE, HEITML), "started heitml\nstopped\n")
        self.assertIn("Check the setting heitml.program", node("start_extension.js", VSCODE, BUILD / "missing"))
