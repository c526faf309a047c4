//! Each model's estimate beside what it really writes, and the chooser's two rules.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use super::interface::{Estimate, Request, Role};
use super::survey::STRETCH;
use super::*;
use crate::Filter;
use crate::format::block::BlockKind;
use crate::format::body::{BodyReader, BodyWriter};
use crate::params::Params;
use crate::sections::{SectionReader, SectionWriter};

#[path = "../../tests/samples/mod.rs"]
mod samples;

/// Runs `code` on `bytes` as one block of level 3. Returns what it does, and the bits that it writes.
fn with_block<T>(bytes: &[u8], code: impl FnOnce(Block, &mut SectionWriter) -> T) -> (T, u64) {
    let (kernel, mut out, mut scratch, mut surveyor) =
        (crate::kernel::any(), Vec::new(), Default::default(), Surveyor::default());
    let body = BodyWriter::start(BlockKind::Coded, 0, bytes.len(), &mut out);
    let mut sections = SectionWriter::new(kernel, None, body, &mut scratch);
    let block = Block::new(kernel, Params::of_level(3), Filter::Auto, bytes, &mut surveyor);
    (code(block, &mut sections), 8 * sections.body.len() as u64)
}

/// The estimate for one stretch must be within `per_cent` of the real size.
#[track_caller]
fn assert_near(mut model: impl Model, bytes: &[u8], per_cent: u64) {
    let (estimate, bits) = with_block(bytes, |mut block, sections| {
        model.start_block(&block);
        let request = Request { stretch: block.stretch_at(0), span_start: 0, to_beat: None };
        let estimate = model.estimate(&mut block, request).expect("the data is of its kind");
        model.write(&mut block, 0..bytes.len(), sections);
        estimate.bits
    });
    assert!(100 * estimate.abs_diff(bits) <= per_cent * bits, "said {estimate} and took {bits}");
}

#[test]
fn planes_take_what_they_say() {
    for bytes in
        [samples::weights(STRETCH, 2), samples::weights(STRETCH, 4), samples::text(STRETCH)]
    {
        assert_near(planes::Planes::default(), &bytes, 3);
    }
}

#[test]
fn matches_take_what_they_say() {
    for bytes in [samples::text(STRETCH), samples::log(STRETCH), samples::packets(STRETCH)] {
        assert_near(matches::Matches::default(), &bytes, 5);
    }
}

#[test]
fn records_take_what_they_say() {
    for bytes in [samples::prices(STRETCH / 12), samples::walk(STRETCH, 3, 900.0)] {
        assert_near(records::Records::default(), &bytes, 10);
    }
}

#[test]
fn columns_take_what_they_say() {
    for bytes in [samples::log(STRETCH), samples::digests(STRETCH), samples::table(STRETCH)] {
        assert_near(columns::Columns::default(), &bytes, 10);
    }
}

/// What the made-up models were asked and told, as their name and the number of the stretch.
type Calls = Arc<Mutex<Vec<String>>>;

/// Says that each stretch takes so many bytes, and then writes another number of them.
struct Scripted {
    name: char,
    said: Vec<u64>,
    written: usize,
    calls: Calls,
}

impl Model for Scripted {
    fn role(&self) -> Role {
        Role::Numbers
    }

    fn estimate(&mut self, _: &mut Block, request: Request) -> Option<Estimate> {
        let number = request.stretch.start / STRETCH;
        self.calls.lock().unwrap().push(format!("{}{number}", self.name));
        Some(Estimate { bits: 8 * self.said[number], ..Estimate::default() })
    }

    fn write(&mut self, _: &mut Block, span: Range<usize>, sections: &mut SectionWriter) {
        self.calls.lock().unwrap().push(self.name.to_uppercase().to_string());
        sections.body.payload(&vec![0; self.written * span.len() / STRETCH]);
    }

    fn has_tag(&self, _: u8) -> bool {
        false
    }

    fn read(&mut self, span: SpanHeader, _: &mut SectionReader, _: &mut [u8]) -> Result<()> {
        Err(span.unknown())
    }

    fn outline(&self, span: SpanHeader, _: &mut BodyReader) -> Result<Outline> {
        Err(span.unknown())
    }
}

/// The calls that the chooser makes of two models, and the bytes that it keeps.
fn choose(scripts: [(&[u64], usize); 2]) -> (String, u64) {
    let calls = Calls::default();
    let models = ['a', 'b'].into_iter().zip(scripts).map(|(name, (said, written))| {
        Box::new(Scripted { name, said: said.to_vec(), written, calls: calls.clone() })
            as Box<dyn Model>
    });
    let (mut models, bytes): (Vec<_>, _) =
        (models.collect(), samples::noise(scripts[0].0.len() * STRETCH));
    let (_, bits) = with_block(&bytes, |block, sections| write_spans(&mut models, block, sections));
    (calls.lock().unwrap().join(" "), bits / 8)
}

#[test]
fn a_loser_is_asked_again_only_when_the_price_moves() {
    let chosen = choose([(&[90_000; 4], 90_000), (&[40_000, 41_000, 39_000, 60_000], 40_000)]);
    assert_eq!(chosen, ("a0 b0 b1 b2 b3 a3 B".to_owned(), 160_000));
}

#[test]
fn close_prices_are_settled_by_writing_both() {
    let chosen = choose([(&[50_000; 2], 47_000), (&[49_000; 2], 48_000)]);
    assert_eq!(chosen, ("a0 b0 B A a1 A".to_owned(), 94_000));
}

#[test]
fn a_span_far_over_its_estimate_is_written_again() {
    let chosen = choose([(&[50_000; 2], 50_000), (&[20_000; 2], 70_000)]);
    assert_eq!(chosen, ("a0 b0 b1 B A".to_owned(), 100_000));
}
