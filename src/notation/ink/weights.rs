//! How a notation weighs one kind of evidence about strokes against another.

macro_rules! weights {
    ($($(#[doc = $doc:literal])* $name:ident = $default:literal,)*) => {
        /// A notation sets each with a fact `stroke_weight(Name, Number)`.
        #[derive(Clone, Copy, Debug)]
        pub(crate) struct Weights {
            $($(#[doc = $doc])* pub $name: f64,)*
        }

        impl Default for Weights {
            fn default() -> Weights {
                Weights { $($name: $default,)* }
            }
        }

        impl Weights {
            pub const NAMES: &[&str] = &[$(stringify!($name),)*];

            pub fn named(&mut self, name: &str) -> Option<&mut f64> {
                match name {
                    $(stringify!($name) => Some(&mut self.$name),)*
                    _ => None,
                }
            }
        }
    };
}

weights! {
    /// The factor on the cost of a group.
    groups = 1.0,
    /// The factor on the recogniser's costs of labels.
    labels = 1.0,
    /// A group competes if the best way to divide the strokes with it costs at most this much more than the best of all.
    beam = 8.0,
    /// A label competes if it costs at most this much more than its group's likeliest.
    label_beam = 6.0,
    /// How much it counts that a label suits its place, as the model of links sees it.
    context = 0.5,
    /// How much the prior counts for a label, given its neighbours.
    prior = 0.5,
    /// How much it counts for a link, given the labels at its ends.
    prior_links = 0.3,
    /// How much it counts that a label occurs elsewhere in the same formula.
    repeats = 0.3,
    /// A stroke is a speck if it is smaller than this share of a typical symbol.
    speck = 0.2,
    /// The most that it costs to set a speck aside.
    stray = 6.0,
    /// The factor on the costs and fines of a diagram's reading.
    graph = 1.0,
    /// The cost of each finding of a diagram's checks.
    findings = 1.0,
}
