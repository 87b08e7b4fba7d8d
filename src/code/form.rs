//! What propagators make of a native function, under `use fd.`

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Min,
    Max,
    Sum,
    Count,
    Nth,
    Minimum,
    Maximum,

    Distinct,
    Table,
    Regular,
    NoOverlap,
    Cumulative,
    Circuit,

    // These occur only in the reading of a conditional.
    If,
    Path,
    Unify,
    /// A branch that cannot be read.
    Opaque,
}

impl Form {
    pub fn name(self) -> &'static str {
        match self {
            Form::Min => "min",
            Form::Max => "max",
            Form::Sum => "sum",
            Form::Count => "count",
            Form::Nth => "nth",
            Form::Minimum => "minimum",
            Form::Maximum => "maximum",
            Form::Distinct => "distinct",
            Form::Table => "table",
            Form::Regular => "regular",
            Form::NoOverlap => "no_overlap",
            Form::Cumulative => "cumulative",
            Form::Circuit => "circuit",
            Form::If | Form::Path | Form::Unify | Form::Opaque => "$reading",
        }
    }

    /// Whether a call is a goal, which is posted as a formula that has to hold.
    pub fn is_goal(self) -> bool {
        use Form::*;
        matches!(self, Distinct | Table | Regular | NoOverlap | Cumulative | Circuit)
    }

    /// Whether it is about all the elements of a list.
    pub fn is_global(self) -> bool {
        self.is_goal() || matches!(self, Form::Sum | Form::Count | Form::Minimum | Form::Maximum)
    }
}
