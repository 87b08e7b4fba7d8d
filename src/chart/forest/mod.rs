//! From a full chart to trees: its derivations [`packed`] without cycles, their [`ranking`] by cost, and how to
//! [`unpack`] one. It may use `fill`, `rules` and `extents`.

pub mod packed;
pub mod ranking;
mod stand_ins;
pub mod unpack;
