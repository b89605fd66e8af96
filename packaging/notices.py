"""Prints the licences of the crates that are in the program for one target. Each text stands once."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

# A font's licence lies beside the font, under any name.
LICENCE = re.compile(r"(.*/)?((licen[cs]e|copying|notice|unlicense)[^/]*|fonts/[^/]*\.txt)", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def main(target: str) -> None:
    tree = cargo("tree", "-p", "doodlebone", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", target))["packages"]
    users: defaultdict[str, set[str]] = defaultdict(set)
    print("Doodlebone is built with these crates.\n")
    for package in packages:
        if package["source"] is None or (package["name"], f"v{package['version']}") not in used:
            continue
        print(package["name"], package["version"], f"({package['license']})", package["repository"] or "")
        folder = Path(package["manifest_path"]).parent
        for file in sorted(folder.rglob("*")):
            if file.is_file() and file.suffix != ".rs" and LICENCE.fullmatch(file.relative_to(folder).as_posix()):
                users[file.read_text(errors="replace").strip()].add(package["name"])
    for text, names in users.items():
        print(f"\n{'=' * 80}\n{', '.join(sorted(names))}\n\n{text}")


if __name__ == "__main__":
    main(sys.argv[1])
