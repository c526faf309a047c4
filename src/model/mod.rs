//! The ways to turn a span into streams that code well, and the choice between them.
//!
//! Each model is a folder with one type that implements [`Model`], and knows of no other. To add
//! one, write its folder and put it in the list below.

mod choose;
mod columns;
mod edges;
mod interface;
mod losses;
mod matches;
mod planes;
mod records;
mod revise;
mod sorting;
mod survey;
#[cfg(test)]
mod tests;

pub use choose::write_spans;
pub use interface::{ColumnOutline, Fact, Model, Outline, StreamOutline};
pub use revise::plan_revision;
pub use survey::{Block, Surveyor};

use crate::Result;
use crate::format::span::SpanHeader;

/// Every model, with the buffers that it reuses.
pub struct Models(pub Vec<Box<dyn Model>>);

impl Default for Models {
    /// They are asked in this order. The first can write anything, and a later one saves time by
    /// knowing the price to beat.
    fn default() -> Self {
        Self(vec![
            Box::new(planes::Planes::default()),
            Box::new(matches::Matches::default()),
            Box::new(records::Records::default()),
            Box::new(columns::Columns::default()),
            Box::new(sorting::Sorting::default()),
        ])
    }
}

impl Models {
    /// The model that wrote `span`.
    pub fn of(&mut self, span: SpanHeader) -> Result<&mut dyn Model> {
        let model = self.0.iter_mut().find(|model| model.has_tag(span.tag));
        Ok(&mut **model.ok_or(span.unknown())?)
    }
}
