"""Running the examples of the manual, for `tests/test_docs.py` and for `make manual`.

The blocks of a page run in order, in one folder that is empty at first.

| block | what happens to it |
| --- | --- |
| `sh` | Each command must succeed. |
| `console` | Each `$ command` must print the lines that follow it. A line of `...` stands for lines left out. |
| `python` | It runs as a program of its own. A `text` block right after it must be what it prints. |
| after `<!-- file: name -->` | It is written to that file, and is not run. |
| after `<!-- not run: reason -->` | Its `cellwright` commands are parsed, and nothing is run. |

If the reason has the word "minutes", then `python docs/refresh.py --slow` runs the block's `cellwright` commands.

There is no shell, so that the examples run on any system. A command is `cellwright`, `python` or `cat`. It may have
quotes, a `*` in a file's name, a `# comment`, a backslash that continues the line, and `> file` at its end.
"""
