"""Run the examples on one page of the manual, in order, in the working directory.

`python` blocks share their variables; `cfg` and `roster` blocks must pass `cfgdsl check`; `console`
blocks hold commands after `$ `, each followed by its output, in which `...` stands for anything.
A line `<!-- file: NAME -->` above any block saves it under that name, and
`<!-- append: NAME -->` adds it to that file.
"""

import doctest
import os
import re
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

from click.testing import CliRunner

from cfgdsl.cli import main

BLOCK = re.compile(
    r"(?:<!-- (?P<action>file|append): (?P<file>.+?) -->\s*)?"
    r"^ *```(?P<tag>\w*)\n(?P<text>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)
# Equally good rosters and timings differ from run to run, so only the verdict is compared.
VARYING = re.compile(r"cfgdsl (solve|compare|batch) |python")
VERDICT = re.compile(r"optimal: objective [-\d.]+|infeasible: no roster|\d+ optimal|error: .*")


def run_page(page):
    source = page.read_text(encoding="utf-8")
    variables = {"__name__": "__main__"}
    for block in BLOCK.finditer(source):
        line = source.count("\n", 0, block.start("text"))
        print(f"{page.name}:{line}", flush=True)
        tag, text = block["tag"], textwrap.dedent(block["text"])
        path = Path(block["file"] or f"line{line}.{'py' if tag == 'python' else tag}")
        if block["file"] or tag in ("python", "cfg", "roster"):
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("a" if block["action"] == "append" else "w", encoding="utf-8") as file:
                file.write(text)
        if tag == "python":
            run_python(path, text, variables)
        elif tag in ("cfg", "roster"):
            run_command(f"cfgdsl check {path}", "")
        elif tag == "console":
            before, *steps = re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)
            assert steps and not before, "a console block begins with '$ '"
            for step in steps:
                run_command(*step.split("\n", 1))


def run_python(path, text, variables):
    if text.startswith(">>>"):
        example = doctest.DocTestParser().get_doctest(text, variables, path.name, None, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert not runner.run(example, clear_globs=False).failed
        variables.update(example.globs)
    elif re.search("^(from|import) pycsp3", text, re.MULTILINE):  # it takes over its process
        subprocess.run([sys.executable, path], check=True)
    else:
        exec(compile(text, path, "exec"), variables)


def run_command(command, shown):
    status, output = execute(command)
    report = f"`{command}` exited with {status} and printed:\n{output}"
    promised = VERDICT.findall(shown) if VARYING.match(command) else shown.splitlines()
    assert status == 0 or (status in (1, 2) and promised), report
    for line in promised:
        pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
        assert re.search(pattern, " ".join(output.split())), f"{report}\nbut not:\n{line}"


def execute(command):
    words = shlex.split(command, comments=True)
    if words[0] == "cd" and len(words) == 2:
        os.chdir(words[1])
        return 0, ""
    if words[0] == "cfgdsl" and not re.search(r"[|<>*&;$]", command):  # spares a start of Numba
        result = CliRunner().invoke(main, words[1:], prog_name="cfgdsl")
        return result.exit_code, result.output
    done = subprocess.run(command, shell=True, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


if __name__ == "__main__":
    run_page(Path(sys.argv[1]))
