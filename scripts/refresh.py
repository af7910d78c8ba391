"""Writes the files that are generated from others. Run it after changing a rule, its texts or a workflow."""

from pathlib import Path
from types import NoneType, UnionType
from typing import Any, get_args, get_origin, get_type_hints, is_typeddict

from hubcheck.dashboard import shapes
from hubcheck.files.atomic import write_atomically
from hubcheck.hub.metadata import metadata_schema
from hubcheck.report.rules import rule_reference

# What only scoring, workbooks, the dashboard and building the package need.
NOT_FOR_THE_BOT = {
    "et-xmlfile",
    "hatchling",
    "markdown-it-py",
    "mdurl",
    "narwhals",
    "openpyxl",
    "packaging",
    "pandas",
    "pathspec",
    "plotly",
    "pluggy",
    "python-dateutil",
    "scipy",
    "tomlkit",
    "trove-classifiers",
}
REPOSITORY = Path(__file__).parents[1]


def _requirements_of_the_bot() -> str:
    lines = (REPOSITORY / "requirements.txt").read_text("utf-8").splitlines()
    pins = [line for line in lines if line[0] != "#" and line.partition("==")[0] not in NOT_FOR_THE_BOT]
    return "\n".join(
        ["# What `hubcheck pr` needs of requirements.txt. scripts/refresh.py writes this.", *pins, ""]
    )


def _script_type(hint: Any) -> str:
    """Write a Python type as TypeScript does."""
    origin, arguments = get_origin(hint), [_script_type(argument) for argument in get_args(hint)]
    if origin is UnionType:
        return " | ".join(dict.fromkeys(arguments))
    if origin is list:
        return f"Array<{arguments[0]}>"
    if origin is dict:
        return f"Record<string, {arguments[1]}>"
    plain = {str: "string", bool: "boolean", int: "number", float: "number", NoneType: "null"}
    return plain.get(hint) or str(hint.__name__)


def declarations() -> str:
    """Return the dashboard's shapes for the type check of its scripts."""
    lines = [
        "// scripts/refresh.py writes this from hubcheck/dashboard/shapes.py, which explains each field."
    ]
    for name, shape in vars(shapes).items():
        if is_typeddict(shape):
            fields = [f"  {field}: {_script_type(hint)};" for field, hint in get_type_hints(shape).items()]
            lines += ["", f"interface {name} {{", *fields, "}"]
    return "\n".join(lines) + "\n"


def generated_files() -> dict[str, str]:
    """Return the content of each generated file, by its path."""
    files = {
        "docs/rules.md": rule_reference("en") + "\n",
        "docs/rules.zh.md": rule_reference("zh") + "\n",
        "hub-config/model-metadata-schema.json": metadata_schema(),
        "action/requirements-pr.txt": _requirements_of_the_bot(),
        "hubcheck/dashboard/site/shapes.d.ts": declarations(),
    }
    # A new hub starts with the workflows of this one.
    for name in ("validate.yml", "weekly.yml"):
        files[f"hubcheck/starter/files/{name}"] = (REPOSITORY / ".github/workflows" / name).read_text("utf-8")
    return files


if __name__ == "__main__":
    for path, content in generated_files().items():
        if write_atomically(REPOSITORY / path, content):
            print("Wrote", path)
