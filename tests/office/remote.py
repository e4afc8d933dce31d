"""The tests' end of uno_server.py."""

import pickle
import select
import subprocess
from pathlib import Path

SYSTEM_PYTHON = "/usr/bin/python3"
PATIENCE = 120


class Connection:
    def __init__(self, pipe):
        server = [SYSTEM_PYTHON, str(Path(__file__).with_name("uno_server.py")), pipe]
        self.process = subprocess.Popen(server, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.desktop, self.uno = Remote(self, 0), Remote(self, 1)

    def ask(self, action, *arguments):
        pickle.dump((action, self._outward(arguments)), self.process.stdin)
        self.process.stdin.flush()
        if not select.select([self.process.stdout], [], [], PATIENCE)[0]:
            self.process.kill()
            raise TimeoutError("LibreOffice does not answer")
        worked, value = pickle.load(self.process.stdout)
        if not worked:
            raise RuntimeError(value)
        return self._inward(value)

    def _outward(self, value):
        if isinstance(value, tuple | list):
            return tuple(map(self._outward, value))
        return {"handle": value._handle} if isinstance(value, Remote) else value

    def _inward(self, value):
        if isinstance(value, tuple):
            return tuple(map(self._inward, value))
        return Remote(self, value["handle"]) if isinstance(value, dict) else value

    def struct(self, kind, **fields):
        struct = self.uno.createUnoStruct(f"com.sun.star.{kind}")
        for name, value in fields.items():
            setattr(struct, name, value)
        return struct

    def properties(self, **values):
        return [self.struct("beans.PropertyValue", Name=name, Value=value) for name, value in values.items()]

    def close(self):
        self.process.communicate()


class Remote:
    def __init__(self, connection, handle):
        vars(self).update(_connection=connection, _handle=handle)

    def __getattr__(self, name):
        return self._connection.ask("get", self, name)

    def __setattr__(self, name, value):
        self._connection.ask("set", self, name, value)

    def __call__(self, *arguments):
        return self._connection.ask("call", self, *arguments)
