"""A study's files: its scenario, and the schema that lets an editor complete its keys."""

from pathlib import Path

SCHEMA = Path(__file__).with_name("scenario.schema.json")
STUDY = "study.yaml"
SCHEMA_LINE = f"yaml-language-server: $schema={SCHEMA.name}"
