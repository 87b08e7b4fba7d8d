//! A product configurator. Each choice narrows what the other options may still be, and undoing one is going back to
//! an earlier state. Run it with `cargo run --example configurator`.

use fpatr::{Engine, State};

const CATALOGUE: &str = "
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

/// The states so far. They share all that they have in common, so keeping every one is cheap.
struct Session(Vec<State>);

impl Session {
    fn current(&self) -> &State {
        &self.0[self.0.len() - 1]
    }

    /// False, with nothing changed, if the choice is not open.
    fn choose(&mut self, choice: &str) -> fpatr::Result<bool> {
        let next = self.current().add(choice)?;
        let is_open = next.is_some();
        self.0.extend(next);
        println!("{choice}{}", if is_open { "" } else { " is not possible" });
        self.show();
        Ok(is_open)
    }

    fn undo(&mut self) {
        self.0.truncate((self.0.len() - 1).max(1));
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
    let mut session = Session(engine.state()?.add("bike(Bike)")?.into_iter().collect());
    session.show();

    session.choose("Bike.motor = mid")?;
    assert_eq!(session.options("frame"), ["city", "trail"]);
    assert!(!session.choose("Bike.gears = 22")?);
    session.choose("Bike.tyre = 60")?;
    assert_eq!(session.options("price"), ["2300"]);

    session.undo();
    session.undo();
    session.choose("Bike.frame = road")?;
    assert_eq!((session.options("motor"), session.options("price")), (vec!["none".into()], vec!["1200".into()]));
    Ok(())
}
