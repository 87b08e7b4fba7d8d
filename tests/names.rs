//! The limit on names is for a whole process, so its test has one of its own.

use std::collections::BTreeMap;

use fpatr::Engine;

#[test]
fn names_from_data_stop_at_their_limit_and_all_else_goes_on() {
    let mut engine = Engine::new();
    engine.load("rules.fpatr", "dynamic seen/1.").unwrap();
    let goal = engine.prepare("Atom = to_atom(Text)").unwrap();
    let (start, record) = (Engine::name_bytes(), |number: u32| BTreeMap::from([(format!("key{number}"), 1)]));
    engine.add_facts("seen", (0..1000).map(|number| format!("a string, number {number}"))).unwrap();
    assert_eq!(Engine::name_bytes(), start);

    Engine::limit_names(start + 10_000);
    let by_key = (0..1000).find_map(|number| engine.add_fact("seen", &record(number)).err()).unwrap();
    let by_atom = goal.query().bind("Text", "a name that is new").unwrap().next().unwrap().unwrap_err();
    let by_text = engine.query("seen(another_name_that_is_new)").unwrap_err();
    for error in [by_key, by_atom, by_text] {
        assert!(error.to_string().contains("for all the names in this process"), "{error}");
    }
    assert!(Engine::name_bytes() <= start + 10_000);
    assert_eq!(engine.query("seen([key0: 1]), seen(\"a string, number 7\")").unwrap().take(1).count(), 1);
}
