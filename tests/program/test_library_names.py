"""The library may gain names without breaking a page that has them."""
import re

from support.forms import SiteTest
from support.program import PROJECT

FILES = {path.name: path.read_text() for path in sorted((PROJECT / "core/library").rglob("*.hei"))}
RELEASED = set(re.findall(r"\w+", (PROJECT / "core/syntax/released/released_library.cpp").read_text()))
INCLUDES = "".join(f"<include {name}>" for name in FILES)


def new_names(pattern):
    names = {name.lower(): name for text in FILES.values() for name in re.findall(pattern, text, re.MULTILINE)}
    return sorted(set(names.values()) - RELEASED)


class Names(SiteTest):
    def test_a_pages_definition_beats_each_new_name(self):
        names = new_names(r"^<def(?:env|class)? (\w+)")
        self.assertIn("fieldtime", names)
        for kind, call in [("def", "<{}>"), ("defenv", "<{}/>")]:
            definitions = "".join(f"<{kind} {name}>{name} </{kind}>" for name in names)
            calls = "".join(call.format(name) for name in names)
            for page in [definitions + INCLUDES + calls, INCLUDES + definitions + calls]:
                self.assertEqual(self.run_page(page).text.split(), names)

    def test_the_library_keeps_using_its_own(self):
        definitions = "".join(f"<def {name}><let error('wrong')></def>" for name in new_names(r"^<def(?:env|class)? (\w+)"))
        page = f'{definitions}<include sesform.hei><session><sesform><fieldtext "a"></sesform>'
        self.assertIn("<input", self.run_page(page).text)

    def test_a_released_name_still_replaces_an_earlier_definition(self):
        self.assertEqual(self.run_page("<def sessionUrl u>own</def><include stdlay.hei><sessionUrl 'a'>").text, "a")
        self.assertIn("of the same kind", self.run_page("<def stdpage></def><include stdlay.hei>").log)

    def test_a_released_name_does_so_only_from_the_files_that_brought_it(self):
        for file in FILES.keys() - {"component.hei"}:
            with self.subTest(file):
                self.assertEqual(self.run_page(f"<def nocompedit>own</def><include {file}><nocompedit>").text, "own")
        page = "<include formfields.hei><def sessionUrl u>own</def>"
        self.assertEqual(self.run_page(page + "<include std.hei><sessionUrl 'a'>").text, "own")

    def test_a_dynamic_include_sees_the_pages_definition(self):
        self.site.write("part.hei", "<include sesform.hei><fieldtime>")
        self.assertEqual(self.run_page("<def fieldtime>own</def><include>part.hei</include>").text, "own")

    def test_a_function_in_a_forms_content_does_not_become_a_new_hook(self):
        for kind, call in [("def", "<wraptext 1>"), ("defenv", "<wraptext 1/>")]:
            page = f'<include mform.hei><session><mailform to="a@example.com"><{kind} wraptext n>own<? n></{kind}>{call}</mailform>'
            self.assertIn("own1", self.run_page(page).text)

    def test_a_subclass_keeps_its_own_methods_and_the_pages_functions(self):
        names = new_names(r"^    def(?:env)? (_\w+)")
        methods = "".join(f"def {name}; return 'method'; /def;" for name in names)
        page = f"""<include mform.hei><session><def wraptext; return "function"; /def>
            <defenv own; inherit mailform; {methods} def both; return {names[0]}() + wraptext(); /def;
                callenv super.mailform to="a@example.com"; fieldtext "a"; /callenv; ? both(); /defenv><own/>"""
        reply = self.run_page(page)
        self.assertRegex(reply.text, "(?s)<input.*methodfunction", reply.log)
