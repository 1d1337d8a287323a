"""The routes as the program's own table lists them."""

import re
from typing import NamedTuple

from service import ROOT


class Route(NamedTuple):
    method: str
    pattern: str
    role: str
    shape: str
    query: str

    def __str__(self):
        return f"{self.method} {self.pattern}"


_TEXT = "".join(path.read_text() for path in sorted((ROOT / "api/routes").glob("*.def")))
ROUTES = [Route(*match) for match in re.findall(
    r'ROUTE\((\w+),\s*"([^"]+)",\s*(\w+),\s*(\w+),\s*\w+,\s*"([^"]*)"', _TEXT)]
assert len(ROUTES) == _TEXT.count("ROUTE(")
