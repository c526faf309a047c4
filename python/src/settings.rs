//! How to compress, as Python has checked it.

use huff::Options;
use pyo3::prelude::*;

use crate::base::{Base, with_base};
use crate::call::options;

#[derive(FromPyObject)]
pub struct Settings {
    level: u8,
    extreme: bool,
    threads: usize,
    base: Option<Py<Base>>,
    window: u64,
}

impl Settings {
    pub fn base(&self) -> Option<&Base> {
        self.base.as_ref().map(Py::get)
    }

    pub fn options(&self) -> Options {
        let options = with_base(options(self.threads, None), self.base());
        options.level(self.level).extreme(self.extreme).long_window(self.window)
    }
}
