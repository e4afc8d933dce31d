"""What the add-in's VBA reaches outside Excel: files, xlwings' DLL and its AppleScript. They only take notes."""

import re
from importlib import metadata

PYTHON = "C:\\Zoë\\env\\Scripts\\python.exe"
SETTINGS = "C:\\Zoë\\.pysolver\\pysolver.conf"


class Text:
    def __init__(self, text):
        self.ReadAll = lambda: text


class Server:
    def __init__(self, outside):
        self.outside = outside
        self.alive = True

    def Bool(self, value):
        if not self.alive:
            raise OSError("The object invoked has disconnected from its clients.")
        return value

    def Module(self, name):
        return name

    def SetAttr(self, module, name, book):
        self.outside.book = book

    def Exec(self, statement):
        self.outside.statements.append(statement)
        self.outside.meanwhile()

    def CallUDF(self, module, name, arguments):
        self.outside.arguments = arguments.items
        return name


class Outside:
    """Windows and the Mac at once. Like xlwings' DLL, it hands back a dead server as if it lived."""

    def __init__(self):
        self.files = {SETTINGS: f'"INTERPRETER_WIN","%USERPROFILE%{PYTHON[6:]}"\r\n', PYTHON: ""}
        self.files["/home/pysolver.conf"] = '"INTERPRETER_MAC","/env/python"\n'
        self.servers = {}
        self.started = []
        self.statements = []
        self.opened = []
        self.meanwhile = lambda: None

    def create(self, name):
        return self

    def ExpandEnvironmentStrings(self, text):
        return text.replace("%USERPROFILE%", "C:\\Zoë")

    def FileExists(self, path):
        return path in self.files

    def OpenTextFile(self, path):
        return Text(self.files[path])

    def Run(self, command):
        self.opened.append(command)

    def LoadLibraryA(self, library, path):
        return int(bool(re.fullmatch(rf"C:.Zoë.env.xlwings(32|64)-{metadata.version('xlwings')}.dll", path)))

    def XLPyDLLActivateAuto(self, library, command, mode):
        self.library = library
        if mode == -1:
            self.servers[command].alive = False  # And its identity stays taken.
        elif command not in self.servers:
            self.servers[command] = Server(self)
            self.started.append(command)
        self.Result = lambda: self.servers[command] if mode == 1 else None
        return 0

    def Environ(self, key):
        return "/home"

    def FileText(self, path):
        return self.files.get(path, "")

    def AppleScriptTask(self, file, handler, text):
        self.started.append((file, text))
        self.statements.append(text.split("|")[2])
        self.meanwhile()
