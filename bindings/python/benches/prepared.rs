//! The Rust half of `prepared.py`. For each line that names a case and a number of calls, it prints the seconds that they
//! took and the last one's result.

use std::hint::black_box;
use std::time::Instant;

use serde::ser::{Serialize, SerializeStruct, Serializer};

struct Crate {
    size: i64,
}

struct Order {
    customer: &'static str,
    country: &'static str,
    items: i64,
    total: f64,
    express: bool,
}

/// As `derive` writes it, which would be one more dependency.
macro_rules! serialize {
    ($type:ident: $($field:ident),*) => {
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut fields = serializer.serialize_struct(stringify!($type), [$(stringify!($field)),*].len())?;
                $(fields.serialize_field(stringify!($field), &self.$field)?;)*
                fields.end()
            }
        }
    };
}

serialize!(Crate: size);
serialize!(Order: customer, country, items, total, express);

fn first(mut query: fpatr::Query, name: &str) -> fpatr::Result<i64> {
    query.next().expect("each case has an answer")?.get(name)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut engine = fpatr::Engine::new();
    engine.load("prepared.fpatr", include_str!("prepared.fpatr"))?;
    let (ticket, fee) = (engine.prepare("ticket(Age, Price)")?, engine.prepare("Fee = fee(Order)")?);
    let fits = engine.prepare("member(X, [1, 2, 9]), fits(X, Box)")?;
    let order = Order { customer: "a customer's name", country: "NO", items: 3, total: 41.5, express: false };
    for line in std::io::stdin().lines() {
        let line = line?;
        let (case, calls) = line.split_once(' ').ok_or("a line is a case and a number")?;
        let run: &dyn Fn() -> fpatr::Result<i64> = match case {
            "ticket" => &|| first(ticket.query().bind("Age", &9)?, "Price"),
            "fee" => &|| first(fee.query().bind("Order", &order)?, "Fee"),
            "fits" => &|| fits.query().bind("Box", &Crate { size: 10 })?.map(|answer| answer?.get::<i64>("X")).sum(),
            _ => return Err("no such case".into()),
        };
        let (calls, start) = (calls.parse::<usize>()?, Instant::now());
        (0..calls).try_for_each(|_| black_box(run()).map(drop))?;
        println!("{} {}", start.elapsed().as_secs_f64(), run()?);
    }
    Ok(())
}
