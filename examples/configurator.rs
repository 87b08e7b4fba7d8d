//! A product configurator. Each choice narrows what the other options may still be, and undoing one is going back to
//! an earlier state. A choice that is not open is explained by the fewest others that rule it out.
//! Run it with `cargo run --example configurator`.

use fpatr::{Engine, State};

const CATALOGUE: &str = "
    use fd.

    bike(B) :-
        B = [frame: {city road trail}, tyre: {28 35 50 60}, gears: {1 8 12 22}, motor: {none hub mid}],
        fits(B.frame, B.tyre),
        drives(B.motor, B.gears),
        B.frame != road or B.motor == none,
        B.price = base_price(B.frame) + motor_price(B.motor).

    fits(city, Tyre) -> Tyre >= 35 and Tyre <= 50.
    fits(road, Tyre) -> Tyre <= 35.
    fits(trail, Tyre) -> Tyre >= 50.

    drives(hub, Gears) -> Gears <= 8.
    drives(mid, Gears) -> Gears >= 8 and Gears <= 12.
    drives(none, _) -> true.

    motor_price(none) -> 0.
    motor_price(hub) -> 600.
    motor_price(mid) -> 1100.
";

struct Session {
    /// The states so far. They share all that they have in common, so keeping every one is cheap.
    states: Vec<State>,
    /// What led to each but the first.
    choices: Vec<&'static str>,
}

impl Session {
    fn current(&self) -> &State {
        &self.states[self.states.len() - 1]
    }

    /// If the choice is not open, nothing changes, and this gives the choices that conflict.
    fn choose(&mut self, choice: &'static str) -> fpatr::Result<Vec<&'static str>> {
        let choices = [&self.choices[..], &[choice]].concat();
        if let Some(next) = self.current().add(choice)? {
            self.states.push(next);
            self.choices = choices;
            println!("{choice}");
            self.show();
            return Ok(Vec::new());
        }
        let conflict = self.states[0].smallest_conflict(&choices, "true")?.unwrap_or_default();
        let conflict: Vec<&str> = conflict.into_iter().map(|at| choices[at]).collect();
        println!("not possible together: {}", conflict.join(" and "));
        Ok(conflict)
    }

    fn undo(&mut self) {
        self.choices.pop();
        self.states.truncate(self.choices.len() + 1);
        println!("undo");
        self.show();
    }

    fn options(&self, feature: &str) -> Vec<String> {
        let value = self.current().value("Bike").and_then(|bike| bike.feature(feature));
        value.iter().flat_map(|value| value.choices()).map(|choice| choice.to_string()).collect()
    }

    fn show(&self) {
        let open =
            ["frame", "tyre", "gears", "motor", "price"].map(|name| format!("{name} {}", self.options(name).join("|")));
        println!("    {}", open.join(", "));
    }
}

pub fn main() -> fpatr::Result<()> {
    let mut engine = Engine::new();
    // The price list is the host's. The call waits until a frame has been chosen.
    engine.register_fn("base_price", |frame: String| if frame == "city" { 700 } else { 1200 });
    engine.load("catalogue.fpatr", CATALOGUE)?;
    let mut session = Session { states: engine.state()?.add("bike(Bike)")?.into_iter().collect(), choices: Vec::new() };
    session.show();

    session.choose("Bike.motor = mid")?;
    assert_eq!(session.options("frame"), ["city", "trail"]);
    session.choose("Bike.tyre = 60")?;
    assert_eq!(session.choose("Bike.gears = 22")?, ["Bike.motor = mid", "Bike.gears = 22"]);
    assert_eq!(session.options("price"), ["2300"]);

    session.undo();
    session.undo();
    session.choose("Bike.frame = road")?;
    assert_eq!((session.options("motor"), session.options("price")), (vec!["none".into()], vec!["1200".into()]));
    Ok(())
}
