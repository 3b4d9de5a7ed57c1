"""A sendmail that only records."""
import email
import email.policy


class Mailbox:
    """`config` makes a site use it."""

    def __init__(self, path, status=0):
        self.path = path
        program = path / "sendmail"
        program.write_text(f"#!/bin/sh\nprintf '%s\\n' \"$@\" > {path}/arguments\ncat > {path}/message.$$\nexit {status}\n")
        program.chmod(0o755)
        self.config = f"sendmailprog={program}"

    @property
    def arguments(self):
        return (self.path / "arguments").read_text().splitlines()

    @property
    def messages(self):
        return [email.message_from_bytes(path.read_bytes(), policy=email.policy.default)
                for path in self.path.glob("message.*")]
