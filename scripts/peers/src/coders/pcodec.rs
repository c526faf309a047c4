//! pcodec, at its default level. It is told the layout, and is timed from ready-made columns and
//! back to them. Bytes outside the records count as stored.

use pco::ChunkConfig;
use pco::data_types::Number;
use pco::standalone::{simple_compress, simple_decompress_into};

use super::Coder;
use crate::Result;

/// Where a file's records start, and the type of each field.
pub struct Layout {
    start: usize,
    columns: Vec<(Field, Box<dyn Column>)>,
}

#[derive(Clone, Copy)]
struct Field {
    width: usize,
    is_big_endian: bool,
}

impl Layout {
    /// `types` is a list such as `i16,i16` or `f32be`.
    pub fn parse(start: &str, types: &str) -> Result<Self> {
        let column = |name: &str| -> Result<(Field, Box<dyn Column>)> {
            let (width, column) = match name.strip_suffix("be").unwrap_or(name) {
                "u8" => (1, typed(|bits| bits as u8, u64::from)),
                "i8" => (1, typed(|bits| bits as i8, |value| value as u64)),
                "u16" => (2, typed(|bits| bits as u16, u64::from)),
                "i16" => (2, typed(|bits| bits as i16, |value| value as u64)),
                "i24" => (3, typed(|bits| (bits as i32) << 8 >> 8, |value| value as u64)),
                "i32" => (4, typed(|bits| bits as i32, |value| value as u64)),
                "i64" => (8, typed(|bits| bits as i64, |value| value as u64)),
                "f32" => {
                    (4, typed(|bits| f32::from_bits(bits as u32), |value| value.to_bits().into()))
                }
                "f64" => (8, typed(f64::from_bits, f64::to_bits)),
                _ => return Err(format!("'{name}' is not a type that pcodec is given").into()),
            };
            Ok((Field { width, is_big_endian: name.ends_with("be") }, column))
        };
        let start = start.parse().map_err(|_| format!("'{start}' is not an offset"))?;
        Ok(Self { start, columns: types.split(',').map(column).collect::<Result<_>>()? })
    }

    fn record_len(&self) -> usize {
        self.columns.iter().map(|(field, _)| field.width).sum()
    }
}

impl Field {
    /// How far each of its bytes is shifted in its value.
    fn shifts(self) -> impl Iterator<Item = usize> {
        (0..self.width)
            .map(move |byte| 8 * if self.is_big_endian { self.width - 1 - byte } else { byte })
    }
}

trait Column {
    fn load(&mut self, bits: Vec<u64>);
    fn encode(&mut self) -> usize;
    fn decode(&mut self);
    /// Gives what was decoded, and spoils it for the next turn.
    fn take_decoded(&mut self) -> Vec<u64>;
}

struct Typed<T> {
    from_bits: fn(u64) -> T,
    to_bits: fn(T) -> u64,
    values: Vec<T>,
    coded: Vec<u8>,
    decoded: Vec<T>,
}

fn typed<T: Number>(from_bits: fn(u64) -> T, to_bits: fn(T) -> u64) -> Box<dyn Column> {
    Box::new(Typed {
        from_bits,
        to_bits,
        values: Vec::new(),
        coded: Vec::new(),
        decoded: Vec::new(),
    })
}

impl<T: Number> Column for Typed<T> {
    fn load(&mut self, bits: Vec<u64>) {
        self.values = bits.into_iter().map(self.from_bits).collect();
        self.decoded = vec![T::default(); self.values.len()];
    }

    fn encode(&mut self) -> usize {
        let config = ChunkConfig::default().with_enable_8_bit(true);
        self.coded = simple_compress(&self.values, &config).expect("pcodec compresses");
        self.coded.len()
    }

    fn decode(&mut self) {
        simple_decompress_into(&self.coded, &mut self.decoded).expect("pcodec decompresses");
    }

    fn take_decoded(&mut self) -> Vec<u64> {
        self.decoded.iter_mut().map(std::mem::take).map(self.to_bits).collect()
    }
}

pub struct Pcodec {
    /// The layouts of the files still to come, last first.
    waiting: Vec<Layout>,
    layout: Layout,
    lead: Vec<u8>,
    tail: Vec<u8>,
}

impl Pcodec {
    /// Takes a layout for each file that it will be given, in order.
    pub fn new(mut layouts: Vec<Layout>) -> Self {
        layouts.reverse();
        let layout = Layout { start: 0, columns: Vec::new() };
        Self { waiting: layouts, layout, lead: Vec::new(), tail: Vec::new() }
    }
}

impl Coder for Pcodec {
    fn prepare(&mut self, original: &[u8]) {
        self.layout = self.waiting.pop().expect("each file has a layout");
        let (lead, rest) = original.split_at(self.layout.start.min(original.len()));
        let (records, mut start) = (rest.chunks_exact(self.layout.record_len()), 0);
        (self.lead, self.tail) = (lead.to_vec(), records.remainder().to_vec());
        for (field, column) in &mut self.layout.columns {
            let value = |record: &[u8]| {
                field
                    .shifts()
                    .zip(&record[start..])
                    .map(|(shift, &byte)| u64::from(byte) << shift)
                    .sum()
            };
            column.load(records.clone().map(value).collect());
            start += field.width;
        }
    }

    fn encode(&mut self, _: &[u8]) -> usize {
        let columns = self.layout.columns.iter_mut().map(|(_, column)| column.encode());
        self.lead.len() + columns.sum::<usize>() + self.tail.len()
    }

    fn decode(&mut self, _: &mut Vec<u8>) {
        self.layout.columns.iter_mut().for_each(|(_, column)| column.decode());
    }

    fn reassemble(&mut self, out: &mut Vec<u8>) {
        let columns = self.layout.columns.iter_mut();
        let columns: Vec<_> =
            columns.map(|(field, column)| (*field, column.take_decoded())).collect();
        out.clone_from(&self.lead);
        for record in 0..columns[0].1.len() {
            for (field, values) in &columns {
                out.extend(field.shifts().map(|shift| (values[record] >> shift) as u8));
            }
        }
        out.extend(&self.tail);
    }
}
