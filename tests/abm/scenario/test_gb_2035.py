"""The built-in scenario that has every behaviour of developers."""

from abm import EntryModel, load_scenario


def test_gb_2035_has_every_behaviour_and_its_stored_form_is_the_same_scenario(tmp_path):
    scenario = load_scenario("gb_2035")
    assert (len(scenario.spec.developers.behaviours), scenario.hours, scenario.warnings) == (9, 3 * 8760, ())
    (tmp_path / "stored.yaml").write_text(scenario.spec.model_dump_json(exclude_none=True))
    assert load_scenario(tmp_path / "stored.yaml").spec.model_dump() == scenario.spec.model_dump()
    model = EntryModel(
        load_scenario("gb_2035", {"years": 4, "developers.project_mw": 3000, "synthetic.years": 2}), "lifo"
    )
    projects = model.run().projects
    assert set(projects["group"]) == {"utilities", "independents", "funds"}
    assert set(projects.query("status == 'operating'")["year"]) == {1}
