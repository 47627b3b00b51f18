"""Runs the command, and sends itself SIGKILL at a chosen moment of writing: python dying.py WHERE N ..."""

import itertools
import os
import signal
import sys
from pathlib import Path

from workbench.cli.app import main
from workbench.run.history import hdf5, journal, writer

where, fatal, *arguments = sys.argv[1:]
count = itertools.count(1)


def die_at(owner, name, last_act):
    original = getattr(owner, name)

    def replacement(*given, **options):
        if next(count) < int(fatal):
            return original(*given, **options)
        last_act(original, *given)
        os.kill(os.getpid(), signal.SIGKILL)

    setattr(owner, name, replacement)


writer._PUBLISH_EVERY = writer._PUBLISH_PAUSE = 0.0 if where in ("draft", "rename") else 1e3
if where == "record":
    die_at(journal.Log, "append", lambda append, log, content: append(log, content[: len(content) // 2]))
elif where == "draft":
    die_at(hdf5, "_write_evaluations", lambda write, *given: write(*given))
elif where == "rename":
    die_at(Path, "replace", lambda replace, *given: replace(*given))
elif where == "clearing":
    die_at(writer.shutil, "rmtree", lambda _, folder: (folder / "iterations").unlink())
main(arguments)
