"""Commands, their timing, and the tables that the benchmark prints."""
import collections
import subprocess

from support.program import BUILD

Cost = collections.namedtuple("Cost", "milliseconds megabytes")


class Command:
    def __init__(self, *words, variables=None, input_file=None):
        self.words, self.variables, self.input_file = [str(word) for word in words], variables or {}, input_file

    def output(self):
        given = self.input_file.read_bytes() if self.input_file else b""
        return subprocess.run(self.words, env=self.variables, input=given, stdout=subprocess.PIPE, check=True).stdout

    def cgi_body(self):
        head, _, body = self.output().partition(b"\r\n\r\n")
        if b"Status: " in head and b"Status: 200" not in head:
            raise SystemExit(f"{self.words[0]} answered {head.decode()}")
        return body

    def for_stopwatch(self):
        variables = self.variables | ({"STOPWATCH_INPUT": self.input_file} if self.input_file else {})
        return [f"{name}={value}" for name, value in variables.items()] + self.words


def measure(rounds, commands):
    """The median Cost of each command in a dictionary. They take turns."""
    words = [word for command in commands.values() for word in ["--", *command.for_stopwatch()]]
    done = subprocess.run([BUILD / "stopwatch", str(rounds), *words[1:]], stdout=subprocess.PIPE, check=True, text=True)
    figures = [[float(figure) for figure in line.split()] for line in done.stdout.splitlines()]
    return {name: Cost(time / 1000, memory / 1024) for name, (time, memory) in zip(commands, figures)}


def require_same(what, outputs):
    if len(set(outputs.values())) != 1:
        raise SystemExit(f"the engines disagree on {what}: { {name: text[-80:] for name, text in outputs.items()} }")


def print_table(*rows):
    print()
    for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]:
        print("| " + " | ".join(row) + " |", flush=True)
