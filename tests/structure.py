"""Checks the product's structure, and prints each fault: structure.py OBJECT_FOLDER, from the root.

An exported function must be called by the product, or be declared in core/kfield.h, or be declared
after a comment that starts "For tests:" and gives the reason.
"""
import graphlib
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

LOWER = {"base", "core", "formats"}
# What each layer may include, besides itself.
BELOW: dict[str, set[str]] = {
    "base": set(),
    "core": {"base"},
    "formats": {"base", "core"},
    "library": LOWER,
    "db": LOWER,
    "api": LOWER | {"db"},
    "workers": LOWER | {"db"},
    "server": LOWER | {"library", "db", "api", "workers"},
}
# A folder of core includes none of a higher rank. Those that are not named have rank 2.
CORE_RANKS = {"math": 0, "model": 1, "analysis": 3}
# The layers that may see each library's header, through another header too.
LIBRARIES = {
    "jansson.h": BELOW.keys() - {"base", "core"},
    "libpq-fe.h": {"db"},
    "microhttpd.h": {"server"},
    "curl/curl.h": {"db", "api", "workers", "server"},
}
PUBLIC_HEADER = Path("core/kfield.h")

TOKEN = re.compile(r'"(?:\\.|[^"\\\n])*"|\'(?:\\.|[^\'\\\n])*\'|/\*.*?\*/|//[^\n]*', re.S)
INCLUDE = re.compile(r'^\s*#\s*include\s*([<"])([^>"]+)', re.M)
SQL = re.compile(r'\bkf_db_(?:query|row|exec|send|run|defer)\b'
                 r'|"\s*(?:SELECT|INSERT INTO|DELETE FROM) ')
TYPEDEF = re.compile(r"^(?:\}|typedef (?!struct \w+ \w+;)[^(\n]*) (kf_\w+);", re.M)
FOR_TESTS = re.compile(r"/\* For tests: \w(?:(?!\*/).)*\*/[^;(]*?(\w+)\(", re.S)


class Source:
    def __init__(self, path: Path) -> None:
        self.path, self.layer, self.text = path, path.parts[0], path.read_text("utf-8")
        self.code = TOKEN.sub(lambda token: " " if token[0][0] == "/" else token[0], self.text)
        includes = INCLUDE.findall(self.code)
        self.headers = [Path(name) for mark, name in includes if mark == '"']
        self.libraries = {name for _, name in includes if name in LIBRARIES}


Sources = dict[Path, Source]


def core_folder(path: Path) -> str | None:
    return path.parts[1] if path.parts[0] == "core" and len(path.parts) > 2 else None


def wrong_way(sources: Sources) -> Iterator[str]:
    for path, source in sources.items():
        for header in source.headers:
            own, other = core_folder(path), core_folder(header)
            if ".." in header.parts or header.parts[0] not in BELOW:
                yield f"{path}: includes {header}, which is no path from the root into a layer"
            elif header.parts[0] not in BELOW[source.layer] | {source.layer} or (
                    own and other and CORE_RANKS.get(other, 2) > CORE_RANKS.get(own, 2)):
                yield f"{path}: includes {header}, which runs the wrong way"


def circle(edges: Iterable[tuple[str, str]]) -> Iterator[str]:
    """The first that there is."""
    graph: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for includer, included in edges:
        graph.add(included, includer)
    try:
        graph.prepare()
    except graphlib.CycleError as error:
        yield "includes make a circle: " + " -> ".join(error.args[1])


def circles(sources: Sources) -> Iterator[str]:
    edges = [(path, header) for path, source in sources.items() for header in source.headers]
    yield from circle((str(path), str(header)) for path, header in edges)
    folders = [(core_folder(path), core_folder(header)) for path, header in edges]
    yield from circle((f"core/{a}", f"core/{b}") for a, b in folders if a and b and a != b)


def barred_libraries(sources: Sources) -> Iterator[str]:
    for path, source in sources.items():
        seen = [path]
        for reached in seen:
            seen += [h for h in sources[reached].headers if h in sources and h not in seen]
            for library in sorted(sources[reached].libraries):
                if source.layer not in LIBRARIES[library]:
                    way = "" if reached == path else f" through {reached}"
                    yield f"{path}: includes {library}{way}, which {source.layer} may not use"


def stray_sql(sources: Sources) -> Iterator[str]:
    for path, source in sources.items():
        if source.layer != "db" and SQL.search(source.code):
            yield f"{path}: holds SQL, which belongs in db"


def types_with_two_meanings(sources: Sources) -> Iterator[str]:
    homes = defaultdict(list)
    for path, source in sources.items():
        for name in TYPEDEF.findall(source.code):
            homes[name].append(str(path))
    for name, paths in homes.items():
        if len(paths) > 1:
            yield f"{name} is defined in {' and in '.join(paths)}"


def dead_functions(sources: Sources, objects: Path) -> Iterator[str]:
    """The objects tell of calls between files, and a file's text of those within it."""
    used = {"main"} | {name for s in sources.values() for name in FOR_TESTS.findall(s.text)}
    if PUBLIC_HEADER in sources:
        used.update(re.findall(r"(\w+)\(", sources[PUBLIC_HEADER].code))
    built = {str(objects / p.with_suffix(".o")): s for p, s in sources.items() if p.suffix == ".c"}
    # Files for another processor are not built.
    listing = subprocess.run(["nm", "-APg", *(name for name in built if Path(name).exists())],
                             check=True, stdout=subprocess.PIPE, text=True).stdout
    symbols = re.findall(r"^(.+): (\w+) ([TU]) ", listing, re.M)
    used.update(name for _, name, kind in symbols if kind == "U")
    for file, name, _ in symbols:
        source = built[file]
        if name not in used and len(re.findall(rf"\b{name}\b", TOKEN.sub("", source.code))) < 2:
            yield f"{source.path}: nothing in the product calls {name}"


def main(objects: Path) -> int:
    sources = {path: Source(path) for layer in BELOW for path in sorted(Path(layer).rglob("*.[ch]"))
               if "node_modules" not in path.parts}
    faults = [*wrong_way(sources), *circles(sources), *barred_libraries(sources),
              *stray_sql(sources), *types_with_two_meanings(sources),
              *dead_functions(sources, objects)]
    sys.stdout.writelines(f"{fault}\n" for fault in faults)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
