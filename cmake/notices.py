"""Usage: notices.py NINJA BUILD_FOLDER OUTPUT TARGET...

Writes the notices of all foreign code in these targets. Ninja knows every header and library that went into them, and
the package that owns such a file has its terms. A file without an owner is named after the words NO NOTICE FOUND.
"""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
# The system's own interfaces. None of their code is passed on.
SYSTEM = re.compile(r"libc6(-dev)?|linux-libc-dev|libpython.*|sysroot_linux-.*|kernel-headers_linux-.*")
LIBRARY = re.compile(r"\.(a|so[.\d]*)$")
PYTHON_HEADER = re.compile(r"/include/python3[^/]*/")
# Code that a library has taken over has its terms in the header itself, as COLAMD has in Eigen.
OWN_TERMS = re.compile(r"Permission (is hereby granted|to use)|Redistribution and use|Apache License")
LEADING_COMMENTS = re.compile(r"(\s|//.*|/\*[\s\S]*?\*/)*")
COMMON_LICENCE = re.compile(r"/usr/share/common-licenses/[\w.+-]*\w")


def output_of(*command: str | Path) -> list[str]:
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()


def conda_prefixes(files: set[Path]) -> set[Path]:
    folders = {folder for file in files for folder in file.parents}
    return {folder for folder in folders if (folder / "conda-meta").is_dir()}


def foreign_files(ninja: str, build: Path, targets: Iterable[str]) -> set[Path]:
    inputs = output_of(ninja, "-C", build, "-t", "inputs", *targets)
    objects = [name for name in inputs if name.endswith((".o", ".gch"))]
    headers = {line.strip() for line in output_of(ninja, "-C", build, "-t", "deps", *objects) if line.startswith(" ")}
    if not objects or not headers:
        sys.exit(f"{ninja} knows no headers of {' '.join(targets)}: build them first")
    libraries = {name for name in inputs if LIBRARY.search(name)}
    files = {(build / name).resolve() for name in headers | libraries if not PYTHON_HEADER.search(name)}
    ours = {SOURCE, build.resolve()}
    environments = conda_prefixes(files)  # These may lie in the checkout.
    return {
        file
        for file in files
        if "site-packages" in file.parts or environments & set(file.parents) or not ours & set(file.parents)
    }


def debian_owners(files: set[Path]) -> dict[Path, str]:
    """dpkg knows some files of /usr/lib only under /lib."""
    if not files or shutil.which("dpkg-query") is None:
        return {}
    names = {name: file for file in files for name in (str(file), re.sub("^/usr/lib/", "/lib/", str(file)))}
    found = (line.partition(": ") for line in output_of("dpkg-query", "--search", *names))
    return {names[name]: re.split("[:,]", package)[0] for package, _, name in found if name in names}


def python_notices(files: set[Path]) -> tuple[set[Path], dict[str, list[Path]]]:
    """The files that Python packages own, and those packages' licence files."""
    owned: set[Path] = set()
    notices = {}
    folders = {str(folder) for file in files for folder in file.parents if folder.name == "site-packages"}
    for package in metadata.distributions(path=sorted(folders)):
        paths = {Path(os.path.realpath(str(file.locate()))) for file in package.files or []}
        licences = sorted(path for path in paths if path.name.upper().startswith(("LICEN", "COPYING")))
        if paths & files and licences:
            owned |= paths
            notices[package.metadata["Name"]] = licences
    return owned & files, notices


def conda_notices(files: set[Path]) -> tuple[dict[Path, str], dict[str, list[Path]]]:
    """The conda package that owns each file, and those packages' licence files."""
    owners = {}
    notices = {}
    for prefix in conda_prefixes(files):
        for record in prefix.glob("conda-meta/*.json"):
            package = json.loads(read(record))
            owned = files.intersection(prefix / name for name in package["files"])
            owners.update(dict.fromkeys(owned, package["name"]))
            if not owned or SYSTEM.fullmatch(package["name"]):
                continue
            licences = sorted(Path(package["extracted_package_dir"]).glob("info/licenses/*"))
            if "GCC-exception" in package["license"]:  # The compiler's packages share one copy of it.
                licences += prefix.glob("share/licenses/gcc/*")
            notices[package["name"]] = licences
    return owners, notices


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")


def sections_of(files: set[Path]) -> dict[str, str]:
    owners, notices = conda_notices(files)
    by_debian = debian_owners(files - owners.keys())
    for package in {package for package in by_debian.values() if not SYSTEM.fullmatch(package)}:
        notices[package] = [Path("/usr/share/doc", package, "copyright")]
    owners.update(by_debian)
    owned, by_python = python_notices(files - owners.keys())
    notices.update(by_python)
    found = {name: paths for name, paths in sorted(notices.items()) if paths and all(map(Path.is_file, paths))}
    sections = {name: "\n".join(map(read, paths)) for name, paths in found.items()}
    missing = [*(notices.keys() - sections.keys()), *{str(file.parent) for file in files - owners.keys() - owned}]

    for file in sorted(files):
        if not SYSTEM.fullmatch(owners.get(file, "")) and "c++" not in file.parts and not LIBRARY.search(file.name):
            head = LEADING_COMMENTS.match(read(file))
            if head and OWN_TERMS.search(head[0]):
                sections[f"{file.parent.name}/{file.name}"] = head[0]
    for path in map(Path, sorted(set(COMMON_LICENCE.findall("\n".join(sections.values()))))):
        if path.exists():
            sections[str(path)] = read(path)
    if missing:
        sections["NO NOTICE FOUND"] = "\n".join(sorted(missing))
    return sections


def main() -> None:
    ninja, build, output, *targets = sys.argv[1:]
    sections = sections_of(foreign_files(ninja, Path(build), targets))
    titles: dict[str, list[str]] = {}
    for title, body in sections.items():
        titles.setdefault(body.strip(), []).append(title)
    rule = "=" * 80
    text = "minlp_mpi contains or links the following work of others, under these terms.\n"
    text += "".join(f"\n{rule}\n{', '.join(names)}\n{rule}\n\n{body}\n" for body, names in titles.items())
    Path(output).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
