"""Builds and runs C with the system's compilers. Products are cached by content."""

import ctypes
import struct
import subprocess
from functools import cache
from pathlib import Path

import numpy as np

from kinerep.model.events import EVENT
from kinerep.runtime import native
from kinerep.runtime.trace import Trace, first_difference
from kinerep.toolchain import STRICT_FLAGS, compile_c, library_files
from kinerep_codegen.code import classifier_code
from support.random_models import model_around
from support.tools import need

SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
RECORDS = {"records.h": Path(__file__).with_name("records.h").read_bytes()}


def build(files, *flags, cc="gcc", output="program"):
    need(cc)
    sources = [name for name in files if name.endswith(".c")]
    return compile_c(files, [*STRICT_FLAGS, *sources, *flags], output, cc=cc)


def output_of(*command, given=b""):
    result = subprocess.run(command, input=given, capture_output=True, timeout=300)
    assert result.returncode == 0, result.stderr.decode(errors="replace")[-3000:]
    return result.stdout


def read_trace(output):
    records, at = [], 0
    while at < len(output):
        event = np.frombuffer(output, EVENT, 1, at)[0]
        count = int(np.frombuffer(output, np.int32, 1, at + EVENT.itemsize)[0])
        at += EVENT.itemsize + 4
        records.append((event.tolist(), np.frombuffer(output, np.int32, count, at)))
        at += 4 * count
    return Trace.from_records(records)


@cache
def replayer():
    source = Path(__file__).with_name("replay.c").read_bytes()
    return build({**library_files(), **RECORDS, "replay.c": source}, "-g", *SANITIZERS, cc="clang")


def replay(table, samples, rate_hz, block=0, label=255):
    """The trace of a table, under the sanitizers. A ``block`` of 0 is single pushes."""
    job = struct.pack("=5I", len(table), round(rate_hz * 1000), label, block, len(samples))
    return read_trace(output_of(replayer(), given=job + table + samples.tobytes()))


def assert_same(model, expected, actual):
    assert first_difference(model, expected, actual, "the left", "the right") is None


@cache
def library_object(*flags, cc="gcc"):
    """The files to build against csrc without compiling it again: its headers, and kinerep.o."""
    flags = flags or ("-fPIC",)
    whole = build(library_files(), *flags, "-r", "-nostdlib", cc=cc, output="kinerep.o")
    headers = {name: text for name, text in library_files().items() if name.endswith(".h")}
    return {**headers, "kinerep.o": whole.read_bytes()}


@cache
def shared_library():
    """csrc alone, with its public calls open to ctypes."""
    return ctypes.CDLL(str(build(library_object(), "kinerep.o", "-shared", output="kinerep.so")))


def scores_in_c(classifier, rows, form):
    """What one form of a classifier makes of rows of features."""
    rows = np.ascontiguousarray(rows, np.int16)
    if form == "table":
        return native.classify(model_around(classifier), rows)
    features, classes = ([*map(str, range(n))] for n in (classifier.features, classifier.classes))
    definitions, statements = classifier_code(classifier, "model", features, classes)
    source = f"""#include <stdint.h>
        #include <stdio.h>
        {definitions}
        int main(void)
        {{
            int16_t features[{len(features)}];
            int32_t scores[{len(classes)}];
            while (fread(features, sizeof features, 1, stdin)) {{
                {statements}
                fwrite(scores, sizeof scores, 1, stdout);
            }}
        }}\n"""
    traps = ("-fsanitize=undefined", "-fsanitize-undefined-trap-on-error")
    output = output_of(build({"main.c": source}, "-pedantic", *traps), given=rows.tobytes())
    return np.frombuffer(output, np.int32).reshape(len(rows), -1)
