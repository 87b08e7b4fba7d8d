//! All that is fitted to data: how each model is defined, trained, stored and run.
//!
//! A kind of model has a folder, as [`links`] has, and they share `matrix` and the optimiser in `adam`. [`built_in`]
//! lists the files of `lang/` that hold fitted numbers. A model knows no notation, and may use only `scene`.

mod adam;
pub(crate) mod built_in;
pub(crate) mod links;
mod matrix;
