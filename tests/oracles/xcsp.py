"""What the bundled XCSP3 tools say of a file, without going through the backend."""

import re
import subprocess

from cfgdsl.backends.xcsp.java import java_command


def run_jar(solver, *arguments):
    java, *options = java_command(solver)
    command = [java, "-XX:TieredStopAtLevel=1", *options, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True, timeout=300).stdout


def every_instantiation(path):
    """Each solution that ACE finds once the objective is taken out of the file."""
    text = re.sub("<objectives>.*</objectives>", "", path.read_text("utf-8"), flags=re.DOTALL)
    plain = path.with_name("without-objective.xml")
    plain.write_text(text.replace('type="COP"', 'type="CSP"'), "utf-8")
    # The last two keep ACE from giving a variable that hardly matters a single value.
    flags = ["-npc", "-ev", "-s=all", "-xe", "-xc=false", "-riv=false", "-omv=false"]
    output = run_jar("ace", "main.Head", plain, *flags)
    assert "COMPLETE EXPLORATION" in output and "INCOMPLETE" not in output, output
    return re.findall("<instantiation.*?</instantiation>", output)


def checker_accepts(model_path, answer_path):
    output = run_jar("ace", "org.xcsp.parser.callbacks.SolutionChecker", model_path, answer_path)
    assert "OK" in output or "INVALID" in output, output
    return "INVALID" not in output
