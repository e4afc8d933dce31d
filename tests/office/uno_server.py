"""Serves LibreOffice's objects over standard input and output.

Debian's `uno` module loads only into the system's Python, so this runs there and the tests run in any Python.
"""

import pickle
import sys
import time

import uno


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
            return context.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", context)
        except Exception:
            time.sleep(0.1)
    raise TimeoutError("LibreOffice did not start")


objects = [connect(sys.argv[1]), uno]


def outward(value):
    if isinstance(value, tuple):
        return tuple(map(outward, value))
    if value is None or isinstance(value, str | int | float):
        return value
    objects.append(value)
    return {"handle": len(objects) - 1}


def inward(value):
    if isinstance(value, tuple | list):
        return tuple(map(inward, value))
    return objects[value["handle"]] if isinstance(value, dict) else value


ACTIONS = {"get": getattr, "set": setattr, "call": lambda target, *arguments: target(*arguments)}

while sys.stdin.buffer.peek(1):
    action, arguments = pickle.load(sys.stdin.buffer)
    try:
        reply = True, outward(ACTIONS[action](*inward(arguments)))
    except Exception as error:
        reply = False, repr(error)
    pickle.dump(reply, sys.stdout.buffer)
    sys.stdout.buffer.flush()
