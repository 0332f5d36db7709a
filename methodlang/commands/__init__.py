"""One file for each command, and the few pieces that they share.

A command's file has up to three parts: `job` does the work, `command` is the command line's way
to it, and a function named as the file is Python's. `--help` imports every one of these files, so
they import the language, the engine and pandas only inside the functions that use them.
"""
