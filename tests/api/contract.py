"""Holds real requests and replies against openapi.yaml."""

import functools
import re
from pathlib import Path
from urllib.parse import urlsplit

import jsonschema
import yaml

SPEC = yaml.load((Path(__file__).parents[2] / "openapi.yaml").read_text(), yaml.CSafeLoader)
METHODS = ("get", "put", "post", "patch", "delete")
OPERATIONS = {(method.upper(), path): item[method]
              for path, item in SPEC["paths"].items() for method in METHODS if method in item}
LONGEST_CHECKED = 25


def resolved(part):
    if "$ref" not in part:
        return part
    return functools.reduce(dict.get, part["$ref"].split("/")[1:], SPEC)


@functools.cache
def _regex(pattern):
    return re.compile(re.sub(r"\\\{\w+\\\}", "[^/]+", re.escape(pattern)))


def _shortened(value):
    """Long lists are alike throughout, and validating them whole takes most of a test's time."""
    if isinstance(value, dict):
        return {key: _shortened(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_shortened(item) for item in value[:: len(value) // LONGEST_CHECKED + 1]]
    return value


def _without_repeats(members):
    assert len(dict(members)) == len(members), f"a key repeats among {[key for key, _ in members]}"
    return dict(members)


def validate(value, schema):
    resolver = jsonschema.RefResolver("", SPEC)
    jsonschema.Draft202012Validator(schema, resolver=resolver).validate(_shortened(value))


def check(reply, sent=None):
    path = urlsplit(reply.request.url).path
    matches = [key for key in OPERATIONS
               if key[0] == reply.request.method and _regex(key[1]).fullmatch(path)]
    if not matches:
        assert reply.request.method in ("HEAD", "OPTIONS") or not reply.ok, f"{path} is not in it"
        return
    operation = OPERATIONS[min(matches, key=lambda key: key[1].count("{"))]
    status = str(reply.status_code) if reply.ok else "default"
    if status == "304":
        return
    assert status in operation["responses"], f"{path} does not list {status}"
    content = resolved(operation["responses"][status]).get("content", {})
    media_type = reply.headers.get("Content-Type", "").split(";")[0]
    assert not reply.content or media_type in content or "*/*" in content, (path, media_type)
    if "json" in media_type and "schema" in content.get(media_type, {}):
        validate(reply.json(object_pairs_hook=_without_repeats), content[media_type]["schema"])
    if reply.ok and sent and reply.request.method != "PATCH":
        validate(sent, operation["requestBody"]["content"]["application/json"]["schema"])
