"""Writes a classifier alone in one of m2cgen's languages, and runs it where that language is installed."""

import json
import shutil
import subprocess
import sys

import numpy as np
from m2cgen import interpreters

from edge.base.arrays import Floats
from edge.base.errors import InputError
from edge.features.closings import INPUT_COUNT, INPUT_NAMES
from edge.models.model import Model
from edge.models.shapes import Classifier
from edge.models.tasks import DetectionTask, EyesTask
from firmware_export.c_text import comment_text
from firmware_export.expressions import whole_expression
from firmware_export.java import java_source
from firmware_export.project import Files
from firmware_export.toolchain import run_tool, scratch_copy
from firmware_export.vectors import standard_rows

EXTENSIONS = {
    **{"c": "c", "c_sharp": "cs", "dart": "dart", "elixir": "ex", "f_sharp": "fs", "go": "go", "haskell": "hs"},
    **{"java": "java", "javascript": "js", "php": "php", "powershell": "ps1", "python": "py", "r": "r"},
    **{"ruby": "rb", "rust": "rs", "visual_basic": "bas"},
}
TEST_ROWS = 50
TOLERANCE = 1e-6
JAVA_MAIN = """
class Main {
    static String text(double value) { return "" + value; }
    static String text(double[] values) { return java.util.Arrays.toString(values); }
    public static void main(String[] none) throws Exception {
        for (String row : java.nio.file.Files.readAllLines(java.nio.file.Paths.get("rows.txt"))) {
            double[] input = java.util.Arrays.stream(row.split(" ")).mapToDouble(Double::parseDouble).toArray();
            System.out.println(text(Model.score(input)));
        }
    }
}
"""


def source_name(language: str) -> str:
    return f"{'Model' if language == 'java' else 'classifier'}.{EXTENSIONS[language]}"


def _source(classifier: Classifier, mean: Floats, scale: Floats, language: str) -> str:
    expression = whole_expression(classifier, mean, scale)
    if language == "java":
        return java_source(expression, len(mean))
    interpreter = getattr(interpreters, f"{language.title().replace('_', '')}Interpreter")()
    return str(interpreter.interpret(expression))


def eyes_files(eyes: EyesTask, language: str) -> Files:
    """The same for the eyes' classifier."""
    inputs = np.random.default_rng(0).exponential(0.5, (TEST_ROWS, INPUT_COUNT)).round(4)
    vectors = {"inputs": inputs.tolist(), "outputs": eyes.program.predict(inputs).tolist()}
    source = _source(eyes.classifier, np.zeros(INPUT_COUNT), np.ones(INPUT_COUNT), language)
    note = (
        f"# The classifier of the eyelids\n\n`score` in `{source_name(language)}` returns the probability that the "
        f"eyes have stayed shut since a closing.\n\nThe inputs, in order: {', '.join(INPUT_NAMES)}.\n"
    )
    return {source_name(language): source, "vectors.json": json.dumps(vectors) + "\n", "README.md": note}


def language_files(model: Model, language: str) -> Files:
    """The source, test vectors, and a note on how to call it."""
    if language not in EXTENSIONS:
        raise InputError(f"unknown language {language!r}; choose from {', '.join(EXTENSIONS)}")
    source = _source(model.classifier, model.mean, model.scale, language)
    inputs = model.mean + model.scale * standard_rows(model, TEST_ROWS)
    vectors = {"inputs": inputs.tolist(), "outputs": model.program.predict(inputs).tolist()}
    if isinstance(model.task, DetectionTask):
        takes = ", ".join(model.task.features.input_names)
        gives = "the probability of sleep, before smoothing"
    else:
        feature_set = comment_text(str(model.task.features.get("set")))
        takes = f"the {len(model.mean)} that the set {feature_set} gives its classifier"
        gives = "the probability of " + ", ".join(map(comment_text, model.task.classes[-model.classifier.outputs :]))
    note = (
        f"# The classifier of the model {comment_text(model.name)}\n\n`score` in `{source_name(language)}` scales its "
        f"inputs and returns {gives}.\n`vectors.json` holds inputs, and the outputs to expect.\n\n"
        f"The inputs, in order: {takes}.\n"
    )
    return {source_name(language): source, "vectors.json": json.dumps(vectors) + "\n", "README.md": note}


def _has_java() -> bool:
    """macOS has a javac that only offers to install one."""
    return bool(shutil.which("javac")) and subprocess.run(["javac", "-version"], capture_output=True).returncode == 0


def run_source(language: str, source: str, inputs: Floats) -> Floats | None:
    """The source's outputs for rows of inputs; None if this machine cannot run the language."""
    rows = json.dumps(inputs.tolist())
    files = {}
    name = f"main.{EXTENSIONS[language]}"
    if language == "python":
        program = f"{source}\nfor row in {rows}: print(score(row))\n"
        commands = [[sys.executable, "main.py"]]
    elif language == "javascript" and shutil.which("node"):
        program = f"{source}\nfor (const row of {rows}) console.log(JSON.stringify(score(row)));\n"
        commands = [["node", "main.js"]]
    elif language == "rust" and shutil.which("rustc"):
        program = f'{source}\nfn main() {{ for row in {rows}.iter() {{ println!("{{:?}}", score(row.to_vec())); }} }}\n'
        commands = [["rustc", "-Awarnings", "main.rs", "-o", "main"], ["./main"]]
    elif language == "java" and _has_java():
        name = source_name(language)
        program = source + JAVA_MAIN
        files = {"rows.txt": "".join(" ".join(map(repr, row)) + "\n" for row in inputs.tolist())}
        commands = [["javac", name], ["java", "-cp", ".", "Main"]]
    else:
        return None
    with scratch_copy(files | {name: program}) as folder:
        printed = [run_tool(command, folder, f"the {language} source did not run") for command in commands][-1]
    return np.array([json.loads(line) for line in printed.splitlines()]).reshape(len(inputs), -1)


def check_language(language: str, files: Files) -> str:
    """Compare the source with its vectors, and say how that went."""
    vectors = json.loads(files["vectors.json"])
    outputs = run_source(language, files[source_name(language)], np.array(vectors["inputs"]))
    if outputs is None:
        return f"not checked: nodoff cannot run {language} here; vectors.json has what to expect"
    error = float(np.abs(outputs - vectors["outputs"]).max())
    if not error <= TOLERANCE:
        raise InputError(f"the {language} source differs from nodoff's evaluator by {error:g}, so nothing was written")
    return f"checked: it ran, and agrees with nodoff's evaluator on {len(outputs)} rows"
