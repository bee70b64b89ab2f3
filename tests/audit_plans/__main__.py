"""Has manifold3d, an independent kernel, replay the plans of seeded parts in shops with seeded vices and holders.

Usage: audit_plans SIDECAD [--seeds N...] [--keep DIR]. Of each verified plan it checks that no cutter or holder meets
the part, the stock or the fixture; that each fixture grips the stock and is not in it; that the removed volumes are
right within 3%; and that the part is what is left. It then spoils a plan, to show that each of these checks can fail.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import seeded
from checks import Case, audit, joined, read_stl
from spoil import unnoticed_faults

SEEDS = range(1, 15)
TURNED_EVERY = 7  # a seed that is a multiple of this makes a turned part
LEAST_VERIFIED = 0.75
SUBJECTS = ["drilling", "pockets", "facing", "other cuts", "set-ups", "plans"]


def plan(sidecad, seed, folder):
    def run(*arguments):
        command = [sidecad, *arguments, "--data-dir", folder / f"{seed}-data"]
        return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout

    source = random.Random(seed)
    part = seeded.milled_part(source) if seed % TURNED_EVERY else seeded.turned_part(source)
    shop = seeded.shop(source, run("shops", "show", "default"))
    part_file, shop_file, models = (folder / f"{seed}{ending}" for ending in (".step", ".toml", "-models"))
    part_file.write_text(part.step(), encoding="utf-8")
    shop_file.write_text(shop, encoding="utf-8")
    reply = json.loads(run("plan", part_file, "--shop", shop_file, "--json", "--stock-models", models))
    if not reply["verified"]:
        print(f"seed {seed}: {reply['verdict']}")
        return None
    numbers = [setup["number"] for setup in reply["setups"] if setup["side"]]
    assert numbers, f"seed {seed}: a plan that cuts nothing is called verified"
    fixtures = {number: joined(read_stl(models / f"setup-{number}-fixture.stl")) for number in numbers}
    first_stock = read_stl(models / f"setup-{numbers[0]}-stock.stl").reshape(-1, 3)
    return Case(part, tomllib.loads(shop), reply, fixtures, first_stock)


def main(sidecad, seeds, folder):
    with ThreadPoolExecutor(2) as pool:
        planned = pool.map(lambda seed: plan(sidecad, seed, folder), seeds)
    cases = {seed: case for seed, case in zip(seeds, planned, strict=True) if case}
    findings = {seed: audit(case) for seed, case in cases.items()}
    faults = [f"seed {seed}: {message}" for seed, found in findings.items() for _, message in found.faults]
    if len(cases) < LEAST_VERIFIED * len(seeds):
        faults.append(f"only {len(cases)} of {len(seeds)} plans are verified")
    for subject in SUBJECTS:
        errors = [error for found in findings.values() for of, error in found.errors if of == subject]
        print(f"{subject}: {len(errors)} volumes worked out, the worst off by {max(errors, default=0):.1%}")
        if not errors and seeds is SEEDS:
            faults.append(f"no volume of {subject} was worked out")
    print(f"{sum(found.bounded for found in findings.values())} more volumes are slight, or only bounded")
    if seeds is SEEDS:
        faults += unnoticed_faults([cases[seed] for seed, found in findings.items() if not found.faults])
    if faults:
        sys.exit("\n".join(faults))
    print(f"manifold3d accepts the verified plans of {len(cases)} parts; {len(seeds) - len(cases)} have none")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("sidecad")
parser.add_argument("--seeds", type=int, nargs="+", default=SEEDS, help="other parts, with no spoiling")
parser.add_argument("--keep", type=Path, help="a folder in which to leave the parts, shops and models")
options = parser.parse_args()
with tempfile.TemporaryDirectory() as scratch:
    kept = options.keep or Path(scratch)
    kept.mkdir(parents=True, exist_ok=True)
    main(options.sidecad, options.seeds, kept)
