//! Resolves package versions, and explains a conflict as a package manager would. Run it with
//! `cargo run --example packages`.

use fpatr::{Engine, State};

/// A package's version is a variable, and 0 means that it is not installed.
const RULES: &str = "
    use fd.
    needs(Package, Version, Other, Oldest, Newest) :- Package != Version or Other >= Oldest and Other <= Newest.
    age(Version) -> if Version == 0 then 0 else 10 - Version.
";

/// Each package and its newest version.
const PACKAGES: [(&str, u32); 5] = [("Web", 3), ("Orm", 2), ("Json", 4), ("Tls", 2), ("Log", 2)];

/// A version of a package, and the oldest and newest version that it takes of another.
const NEEDS: [(&str, u32, &str, u32, u32); 8] = [
    ("Web", 1, "Json", 1, 2),
    ("Web", 2, "Json", 3, 4),
    ("Web", 2, "Log", 1, 2),
    ("Web", 3, "Json", 4, 4),
    ("Web", 3, "Tls", 2, 2),
    ("Orm", 1, "Json", 1, 3),
    ("Orm", 2, "Json", 1, 2),
    ("Orm", 2, "Log", 2, 2),
];

/// The versions to install, or else the facts that rule all out. A wish is a package and its oldest version.
fn resolve(index: &State, wishes: &[(&str, u32)]) -> fpatr::Result<Result<String, Vec<String>>> {
    let wishes = wishes
        .iter()
        .map(|(name, oldest)| (format!("{name} >= {oldest}"), format!("you want {name} {oldest} or newer")));
    let needs = NEEDS.iter().map(|(name, version, other, oldest, newest)| {
        let goal = format!("needs({name}, {version}, {other}, {oldest}, {newest})");
        (goal, format!("{name} {version} needs {other} {oldest} to {newest}"))
    });
    let (goals, words): (Vec<String>, Vec<String>) = wishes.chain(needs).unzip();
    if let Some(conflict) = index.smallest_conflict(&goals, "solve(All)")? {
        return Ok(Err(conflict.into_iter().map(|at| words[at].clone()).collect()));
    }
    let newest = index.add(&format!("{}, minimize(sum(map(age, All)), solve(All))", goals.join(", ")))?;
    let versions: Vec<u32> = newest.map_or(Ok(Vec::new()), |state| state.get("All"))?;
    let installed = PACKAGES.iter().zip(versions).filter(|(_, version)| *version > 0);
    Ok(Ok(installed.map(|((name, _), version)| format!("{name} {version}")).collect::<Vec<_>>().join(", ")))
}

pub fn main() -> fpatr::Result<()> {
    let mut engine = Engine::new();
    engine.load("rules.fpatr", RULES)?;
    let versions = PACKAGES.map(|(name, newest)| format!("{name} & {{0..{newest}}}")).join(", ");
    let Some(index) = engine.state()?.add(&format!("All = [{versions}]"))? else { return Ok(()) };

    let outcomes =
        [resolve(&index, &[("Web", 1), ("Orm", 1)])?, resolve(&index, &[("Web", 2), ("Orm", 2), ("Log", 1)])?];
    for outcome in &outcomes {
        match outcome {
            Ok(versions) => println!("install {versions}"),
            Err(facts) => println!("no versions fit, because\n    {}", facts.join("\n    ")),
        }
    }
    assert_eq!(outcomes[0].as_deref(), Ok("Web 1, Orm 1, Json 2"));
    let facts = [
        "you want Web 2 or newer",
        "you want Orm 2 or newer",
        "Web 2 needs Json 3 to 4",
        "Web 3 needs Json 4 to 4",
        "Orm 2 needs Json 1 to 2",
    ];
    assert_eq!(outcomes[1], Err(facts.map(String::from).to_vec()));
    Ok(())
}
