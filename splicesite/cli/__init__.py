"""The command line: one thin module a command, and the only place that prints or exits.

`main` asks each command's module to `add_options`, parses the arguments and calls the chosen module's `run`, which
only then imports what does the work. `failures` turns an expected error or a signal into one line and an exit code.
"""
