"""What users can write against. Run under a release, this prints its file in `surfaces/`."""

import argparse
import dataclasses
import inspect
import json
import sys
from importlib import import_module
from pkgutil import resolve_name

import vortexpin as vp

# Those that the docs and examples import or name.
MODULES = """
analysis.exact analysis.summary api config.base config.kinds.base config.kinds.registry config.reference
drives.sinusoid dynamics.run dynamics.schedules pinscapes.grid pinscapes.pinscape pinscapes.statistics shipped
tables
""".split()  # noqa: SIM905
CONSTANTS = ("KINDS", "SNAKEFILE", "Positive", "UserFile")
COMMANDS = ("init", "plan", "run", "law", "glitch fit")
# What public functions return. Users read their members, but never build or import them.
RETURNED = {
    "friction": "vortexpin.friction.tabulated:TabulatedFriction",
    "history": "vortexpin.star.history:History",
    "timing": "vortexpin.star.timing:Timing",
    "fit": "vortexpin.star.fit:GlitchFit",
}


def parameters(function):
    """[name, kind, default] for each."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # a cached property's, or a built-in's
        return []
    return [[p.name, p.kind.name, None if p.default is p.empty else _plain(p.default)] for p in found]


def _plain(value):
    return type(value).__name__ if dataclasses.is_dataclass(value) else str(value)


def described(thing):
    """The parameters of a function, or of a class and of each of its public methods."""
    if not inspect.isclass(thing):
        return {"": parameters(thing)} if inspect.isfunction(thing) else {}
    if hasattr(thing, "model_fields") or issubclass(thing, BaseException | dict):
        return {}
    public = {name: getattr(thing, name) for name in dir(thing) if not name.startswith("_")}
    members = {name: parameters(m) if inspect.isroutine(m) else [] for name, m in public.items()}
    return {"": parameters(thing)} | members


def members(returned):
    kind = resolve_name(RETURNED[returned])
    fields = {name: [] for name in inspect.get_annotations(kind) if not name.startswith("_")}
    return fields | {name: each for name, each in described(kind).items() if name}


def own_names(module):
    def is_own(name, value):
        return name in CONSTANTS or callable(value) and value.__module__ == module.__name__

    return [name for name, value in vars(module).items() if not name.startswith("_") and is_own(name, value)]


def flags(command):
    parser, (name, *actions) = argparse.ArgumentParser(), command.split()
    import_module(f"vortexpin.commands.{name}").add_arguments(parser)
    for action in actions:
        parser = parser._actions[-1].choices[action]
    return {
        flag: {"required": action.required, "choices": list(action.choices or ())}
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def config_keys():
    """Each key's path and default."""
    schema = import_module("vortexpin.config.reference").schema()

    def walk(node, path):
        if "$ref" in node:
            model = schema["$defs"][node["$ref"].rpartition("/")[2]]
            kind = model["properties"].get("kind", {}).get("const")
            for key, field in model["properties"].items():
                own = f"{path}({kind}).{key}" if kind else f"{path}.{key}".lstrip(".")
                default = "required" if key in model.get("required", ()) else field.get("default")
                yield own, None if isinstance(default, dict) else default
                yield from walk(field, own)
        for child in [*node.get("anyOf", ()), node.get("items"), node.get("additionalProperties")]:
            if isinstance(child, dict):
                yield from walk(child, path)

    schema["$defs"]["root"] = schema
    return dict(walk({"$ref": "root"}, ""))


if __name__ == "__main__":
    modules = {name: import_module(f"vortexpin.{name}") for name in MODULES}
    names = {f"vortexpin:{name}": getattr(vp, name) for name in vp.__all__}
    names |= {f"vortexpin.{key}:{n}": getattr(m, n) for key, m in modules.items() for n in own_names(m)}
    sections = {
        "names": {name: described(thing) for name, thing in names.items()},
        "returned": {name: members(name) for name in RETURNED},
        "flags": {command: flags(command) for command in COMMANDS},
        "config": config_keys(),
    }
    lines = (
        f'"{section}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in items.items())
        + "\n}"
        for section, items in sections.items()
    )
    sys.stdout.write("{" + ",\n".join(lines) + "}\n")
