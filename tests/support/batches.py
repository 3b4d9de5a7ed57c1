"""Works out one expression for many inputs in a single request, to compare it with another implementation."""
import json
import unittest

from support.program import Site, folder


class BatchTest(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def evaluate(self, expression, inputs, **variables):
        """The value for each input, which the expression knows as `x`. An error gives {"error": message}."""
        self.site.write("batch.hei", f"""<let contenttype("application/json"); answers = emptytuple
            ><forin x fromjson(SrvBody)><try><let ArAppend(answers, {expression})
            ><catch e><let ArAppend(answers, tuple(error=e.message))></try></forin><? answers>""")
        reply = self.site.request("batch.hei", body=json.dumps(inputs).encode(), CONTENT_TYPE="text/plain", **variables)
        self.assertEqual(reply.status, 200, reply.log)
        answers = json.loads(reply.text)
        self.assertEqual(len(answers), len(inputs))
        return answers

    def compare(self, expression, cases, **variables):
        """Each case is an input and the value expected for it."""
        answers = self.evaluate(expression, [given for given, _ in cases], **variables)
        for (given, expected), answer in zip(cases, answers):
            self.assertEqual(answer, expected, repr(given))
