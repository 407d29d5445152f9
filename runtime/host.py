"""Runs the functions of a user's Python file for ppg-eval, one call after another.

    python host.py serve FILE    answers calls until its input ends
    python host.py names FILE    says which of filter, sqi and detector the file has

A call is a line of JSON and then its channels, as 64-bit floats. An answer is MARK and a line of JSON.
"""
import array
import base64
import inspect
import json
import math
import os
import sys
import traceback
import types

MARK = "ppg-eval:"
SLOTS = ("filter", "sqi", "detector")


def take_pipes():
    """Keeps both pipes for the protocol, so that print() and input() cannot disturb it, nor can a C library."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    sys.stderr.reconfigure(encoding="utf-8", errors="backslashreplace")
    return calls, answers


def answer(pipe, value):
    sys.stderr.flush()
    pipe.write(f"\n{MARK}{json.dumps(value)}\n".encode())
    pipe.flush()


def read_source(path):
    with open(path, "rb") as file:
        return file.read()


def load(path):
    """Compiles afresh: Python's cache misses an edit that keeps the size, within the same second."""
    name = os.path.splitext(os.path.basename(path))[0]
    module = types.ModuleType(name)
    module.__file__ = path
    # Dataclasses and pickle look a module up by its name.
    sys.modules.setdefault(name, module)
    exec(compile(read_source(path), path, "exec"), module.__dict__)
    return module


def names(path):
    """Reads the source where that settles it, since importing SciPy or a model takes seconds."""
    import ast

    tree = ast.parse(read_source(path))
    defined = [node for node in tree.body if isinstance(node, ast.FunctionDef)]
    bound = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            bound.add(node.id)
        elif isinstance(node, ast.alias):
            bound.add(node.asname or node.name)
        elif isinstance(node, (ast.FunctionDef, ast.ClassDef)) and node not in defined:
            bound.add(node.name)
    plain_names = {node.name for node in defined}
    if (bound - plain_names).isdisjoint(SLOTS + ("*",)):
        return [slot for slot in SLOTS if slot in plain_names]
    module = load(path)
    return [slot for slot in SLOTS if callable(getattr(module, slot, None))]


def array_maker():
    try:
        import numpy
    except ImportError:
        return lambda data: array.array("d", data)
    return lambda data: numpy.frombuffer(data, dtype=numpy.float64)


def read_channel(pipe, length):
    data = bytearray(8 * length)
    pipe.readinto(data)
    return data


def plain(value):
    """What JSON can hold. It has no NaN, so that is spelt out, for the other side to refuse by name."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and not math.isfinite(value):
        return {"$number": json.dumps(value)}
    if value is None or isinstance(value, (bool, int, float, str)):
        return value
    if hasattr(value, "items"):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "__iter__"):
        return [plain(item) for item in value]
    return plain(float(value)) if hasattr(value, "__float__") else f"a {type(value).__name__}"


def packed(samples):
    """A filter's samples go back as bytes too; anything else goes back as it is, to be refused."""
    if getattr(samples, "ndim", None) == 1 and getattr(getattr(samples, "dtype", None), "kind", None) == "f":
        data = samples.__array__().astype("float64").tobytes()
    else:
        samples = plain(samples)
        try:
            data = array.array("d", samples).tobytes()
        except TypeError:
            return samples
    return {"$samples": base64.b64encode(data).decode()}


def keywords(function, offered):
    """What the function declares after samples and fs, and the params that it has no way to receive."""
    parameters = inspect.signature(function).parameters
    positional, declared = list(parameters)[:2], list(parameters.values())[2:]
    takes_any = any(parameter.kind == parameter.VAR_KEYWORD for parameter in declared)
    wanted = {parameter.name for parameter in declared}
    params = offered["params"]
    given = {name: value for name, value in {**params, **offered}.items() if name in wanted}
    if takes_any:
        given.update({name: value for name, value in params.items() if name not in positional}, **offered)
    return given, [] if "params" in given else [name for name in params if name not in wanted]


def run(module, call, channels):
    function = getattr(module, call["slot"], None)
    if not callable(function):
        return {"error": f"it has no function named {call['slot']}. Write def {call['slot']}(samples, fs)"}
    offered = {"params": call["params"]}
    if call["slot"] == "detector":
        first_axis = 1 + call["extraPpg"]
        offered.update(extra_ppg=channels[1:first_axis], accel=channels[first_axis:], windows=call["windows"])
    given, unused = keywords(function, offered)
    result = function(channels[0], call["fs"], **given)
    return {"result": packed(result) if call["slot"] == "filter" else plain(result), "unused": unused}


def failure(error):
    """The traceback without this file's frames, and without the folders of this machine."""
    report = traceback.TracebackException.from_exception(error)
    report.stack[:] = [frame for frame in report.stack if frame.filename != __file__]
    text = "".join(report.format()).strip()
    for folder in sorted(filter(os.path.isabs, sys.path), key=len, reverse=True):
        if folder != os.path.dirname(folder):
            text = text.replace(folder + os.sep, "")
    return {"error": text, "missingModule": isinstance(error, ModuleNotFoundError)}


def serve(path, calls, answers, to_array):
    module = None
    for line in calls:
        call = json.loads(line)
        channels = [to_array(read_channel(calls, length)) for length in call["lengths"]]
        try:
            module = module or load(path)
            reply = run(module, call, channels)
        except BaseException as error:  # sys.exit() in a function is its failure too.
            reply = failure(error)
        answer(answers, reply)


def main():
    mode, path = sys.argv[1], os.path.abspath(sys.argv[2])
    calls, answers = take_pipes()
    to_array = array_maker() if mode == "serve" else None
    # As if the file had been run itself, but leaving no __pycache__ beside it.
    sys.argv[:] = [path]
    sys.path.insert(0, os.path.dirname(path))
    sys.dont_write_bytecode = True
    if mode == "serve":
        serve(path, calls, answers, to_array)
    else:
        answer(answers, {"result": names(path)})
    # Threads that the user's code left running must not keep this process.
    os._exit(0)


if __name__ == "__main__":
    main()
