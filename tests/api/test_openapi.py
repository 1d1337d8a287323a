import contract
import pytest
from contract import OPERATIONS, SPEC, resolved
from route_table import ROUTES


def test_it_lists_just_the_routes_that_are_served():
    assert set(OPERATIONS) == {(route.method, route.pattern) for route in ROUTES}


@pytest.mark.parametrize("route", ROUTES, ids=str)
def test_each_route_has_its_parameters_and_an_example(route):
    operation = OPERATIONS[route.method, route.pattern]
    names = {p["name"] for p in map(resolved, operation.get("parameters", []))
             if p["in"] == "query"}
    taken = set(route.query.split()) | ({"limit", "after", "format"} if route.shape == "LIST" else
                                        set())
    assert taken - {"metadata.*"} <= names and operation["summary"]
    assert (operation.get("security") == []) == (route.role == "PUBLIC")
    for status, response in operation["responses"].items():
        schema = resolved(response).get("content", {}).get("application/json", {}).get("schema")
        if schema and status != "default":
            shown = resolved(schema).get("properties", {}).get("items", {}).get("items", schema)
            assert resolved(shown).get("examples"), status


@pytest.mark.parametrize("name", SPEC["components"]["schemas"])
def test_examples_fit_their_schemas(name):
    schema = SPEC["components"]["schemas"][name]
    contract.jsonschema.Draft202012Validator.check_schema(schema)
    for example in schema.get("examples", []):
        contract.validate(example, schema)


def test_the_service_serves_it(lab):
    assert contract.yaml.load(lab.get("/openapi.yaml"), contract.yaml.CSafeLoader) == SPEC
