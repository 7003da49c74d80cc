"""What holds for all routes, added to the OpenAPI document in one place."""

from typing import Any

from restroll_dashboard.problems import MEDIA_TYPE, SCHEMA
from restroll_dashboard.security.rules import role_needed

_BEARER = {
    "type": "http",
    "scheme": "bearer",
    "description": "From `restroll user token add`. Not needed on loopback without accounts.",
}


def complete(document: dict[str, Any]) -> None:
    """Give each operation its least role, its problem documents and its CSV form."""
    components = document.setdefault("components", {})
    components["securitySchemes"] = {"bearer": _BEARER}
    schemas = components.setdefault("schemas", {})
    schemas["Problem"] = SCHEMA
    for unused in ("HTTPValidationError", "ValidationError"):
        schemas.pop(unused, None)
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            responses = operation["responses"]
            if _offers_csv(operation):
                responses["200"].setdefault("content", {})["text/csv"] = {}
            if "422" in responses:
                responses["422"] = _problem("A parameter or the body cannot be used.")
            if "requestBody" in operation:
                responses["413"] = _problem("The request is too large.")
            if role := role_needed(method.upper(), path):
                operation["security"] = [{"bearer": []}]
                operation["x-least-role"] = role.value
                responses["401"] = _problem("There is no valid token or session.")
                responses["403"] = _problem(
                    f"It needs the role {role}, or Host or Origin is wrong."
                )
            responses["default"] = _problem("Any other refusal or failure.")


def _offers_csv(operation: dict[str, Any]) -> bool:
    formats = (each for each in operation.get("parameters", ()) if each["name"] == "format")
    return any("csv" in each["schema"].get("enum", ()) for each in formats)


def _problem(description: str) -> dict[str, Any]:
    schema = {"$ref": "#/components/schemas/Problem"}
    return {"description": description, "content": {MEDIA_TYPE: {"schema": schema}}}
