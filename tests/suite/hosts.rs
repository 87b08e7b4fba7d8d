//! Runs the example hosts, which check their own results.

#[path = "../../examples/clock_face.rs"]
mod clock_face;
#[path = "../../examples/configurator.rs"]
mod configurator;
#[path = "../../examples/packages.rs"]
mod packages;
#[path = "../../examples/policy.rs"]
mod policy;

#[test]
fn the_example_hosts_get_the_results_that_they_assert() {
    assert_eq!(
        [clock_face::main(), configurator::main(), packages::main(), policy::main()].map(|ran| format!("{ran:?}")),
        ["Ok(())"; 4]
    );
}
