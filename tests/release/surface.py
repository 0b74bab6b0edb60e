"""Describe what users can build on: names, signatures, flags, JSON keys and some numbers.

`python tests/release/surface.py FILE` stores the description of the installed mgpsim.
"""

import argparse
import contextlib
import dataclasses
import inspect
import io
import json
import pkgutil
import sys
import warnings
from functools import cached_property
from importlib import import_module, metadata
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import stats

import mgpsim

COMMANDS = [
    "risk --example wave_surge --format json",
    "risk --example wave_surge --format json --method extended --intervals --resamples 39",
    "stress --example wave_surge --target wave --given surge=0.6 --format json",
    "stress --example wave_surge --target wave --given surge=0.6 --format json --intervals "
    "--resamples 39",
]


def signature(function):
    """Each parameter's name, kind and default."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception class
        return []
    return [
        [p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)]
        for p in parameters
    ]


def describe(path, value):
    if inspect.isfunction(value):
        yield path, signature(value)
    elif inspect.isclass(value):
        made_by_users = not any(name.startswith("_") for name, _, _ in signature(value))
        yield path, signature(value) if made_by_users else []
        yield from ((f"{path} is {base.__name__}", "base") for base in value.__mro__[1:])
        if dataclasses.is_dataclass(value):
            fields = [field.name for field in dataclasses.fields(value) if field.name[0] != "_"]
            yield from ((f"{path}.{name}", "attribute") for name in fields)
        for name, member in inspect.getmembers(value):
            if name[0] != "_" and isinstance(member, property | cached_property):
                yield f"{path}.{name}", "attribute"
            elif name[0] != "_" and inspect.isfunction(member):
                yield f"{path}.{name}", signature(member)
    else:
        yield path, "module" if inspect.ismodule(value) else repr(value)


def names():
    """Every public import path, with its signature or value."""
    found = {}
    for name in dir(mgpsim):
        if name[0] != "_":
            found.update(describe(f"mgpsim.{name}", getattr(mgpsim, name)))
    for info in pkgutil.iter_modules(mgpsim.__path__):
        if info.name[0] != "_":
            module = import_module(f"mgpsim.{info.name}")
            for name in getattr(module, "__all__", []):
                found.update(describe(f"{module.__name__}.{name}", getattr(module, name)))
    return found


def command():
    """The function behind the `mgpsim` command."""
    (script,) = metadata.entry_points(group="console_scripts", name="mgpsim")
    return script.load()


def flags():
    """Each flag of each command, with its default, its choices and how many values it takes."""
    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse:
        parse.side_effect = SystemExit
        with contextlib.suppress(SystemExit):
            command()([])
    (commands,) = parse.call_args.args[0]._subparsers._group_actions
    return {
        f"{name} {flag}": {
            "default": action.default,
            "choices": action.choices and list(action.choices),
            "nargs": action.nargs,
            "required": action.required,
            "action": type(action).__name__,
        }
        for name, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def json_keys():
    """The keys that each of the `COMMANDS` prints."""
    found = {}
    for line in COMMANDS:
        out = io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
            assert command()(line.split()) == 0
        found[line] = [
            f"{part}.{key}"
            for part, rows in json.loads(out.getvalue()).items()
            if rows and isinstance(rows[0], dict)
            for key in rows[0]
        ]
    return found


def answers():
    """A name and a value for each of a spread of seeded questions."""
    losses, sea = mgpsim.to_losses(mgpsim.datasets.eu_stocks()), mgpsim.datasets.wave_surge()
    yield "losses", losses.iloc[0]
    crash, shock = dict.fromkeys(losses, 0.04), {"DAX": 0.06, "CAC": 0.06}
    for margins, dependence in [("gpd", "mgp"), ("t", "mgp"), ("gpd", "drift")]:
        model, of = mgpsim.fit(losses, margins=margins, dependence=dependence), margins + dependence
        yield f"{of} thresholds", [*model.thresholds, model.extreme_rate]
        yield f"{of} risk", model.risk(0.999).loc["DAX"]
        yield f"{of} simulated risk", model.risk(0.99, method="simulated", rng=1).loc["SMI"]
        yield f"{of} simulate", model.simulate(50, rng=2).mean()
        yield f"{of} probability", [model.probability(crash, how=how) for how in ("all", "any")]
        stressed = model.conditional("FTSE", shock)
        yield f"{of} conditional", [stressed.mean(), *stressed.interval(), stressed.n_effective]
        bands = model.uncertainty(lambda m: m.risk(0.999)["ES"], n_resamples=39, rng=3)
        yield f"{of} uncertainty", [bands.low["DAX"], bands.high["DAX"], bands.block]
        checks = model.diagnose()
        yield f"{of} eta", checks.loc[checks["check"] == "dependence", "statistic"].iloc[0]
    yield "empirical", mgpsim.fit(sea, margins="empirical").risk(0.99).loc["wave"]
    yield "scipy family", mgpsim.margins.fit_margin(sea["wave"], stats.lognorm).es(0.999)
    yield "paper", mgpsim.fit(sea).conditional("wave", {"surge": 0.6}, method="paper").mean()
    x = mgpsim.synthetic.gumbel_t(1500, 2.6, rng=4)
    known = mgpsim.fit(x, margins=[stats.t(df) for df in (2, 3, 2.5)], threshold=0.85)
    fund = known.portfolio([0.5, 0.3, 0.2], 0.9975, rng=5)
    yield "portfolio", [fund.var, fund.es, *fund.contributions]
    yield "empirical_risk", mgpsim.empirical_risk(x, [4, 3, 3]).MMES
    yield "gumbel_t_risk", list(mgpsim.synthetic.gumbel_t_risk(0.9975, 2.6).values())
    z = mgpsim.mgp.simulate_gaussian(np.eye(3), 500, rng=6)
    yield "simulate_joint", mgpsim.simulate_joint(z, 50, rng=7).mean(axis=0)
    yield "simulate_conditional", mgpsim.simulate_conditional(z, 1, {0: 1, 2: 2}, 50, rng=8).mean()
    yield "chi", [mgpsim.mgp.chi(x, 0.95), mgpsim.mgp.limit_chi(z)]


def numbers():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mgpsim.FitWarning)
        return {name: np.ravel(value).astype(float).tolist() for name, value in answers()}


if __name__ == "__main__":
    parts = [
        f'"{part.__name__}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in part().items())
        + "\n}"
        for part in (names, flags, json_keys, numbers)
    ]
    Path(sys.argv[1]).write_text("{" + ",\n".join(parts) + "}\n", encoding="utf-8")
