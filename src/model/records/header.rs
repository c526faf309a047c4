//! The header of a span of records: where they lie, and how each field is predicted.

use crate::error::{require, require_in};
use crate::format::wire::{Fields, put_varint};
pub use crate::kernel::FieldShape;
use crate::kernel::{MAX_EXPONENT, MAX_ORDER};
use crate::{Error, Result};

pub const TAG: u8 = 0x41;

/// The most bytes in a record, in a row with its padding, and in a span of records.
pub const MAX_RECORD: usize = 256;
pub const MAX_ROW: usize = 64 << 10;
pub const MAX_SPAN: usize = 1 << 20;

pub const TAPS: usize = 8;

/// The weights of linear prediction, newest value first, with [`TAP_PLACES`] binary places.
pub type Taps = [i16; TAPS];
pub const TAP_PLACES: u32 = 12;

#[derive(Debug, Clone)]
pub struct RecordsHeader {
    pub grid: Grid,
    pub fields: Vec<Field>,
}

/// Where the records lie in their span.
#[derive(Debug, Clone, Copy)]
pub struct Grid {
    pub record_len: usize,
    /// How many bytes come before the first record.
    pub lead: usize,
    pub count: usize,
    /// The records in a row, or zero if there are no rows.
    pub row: usize,
    /// The bytes between two rows. If there are any, the first row has `first_row` records.
    pub padding: usize,
    pub first_row: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Field {
    pub shape: FieldShape,
    /// For floats that are integers over a power of ten, that power.
    pub decimal: Option<u8>,
    pub less_neighbour: bool,
    pub less_above: bool,
    /// How many times differences are taken.
    pub order: usize,
    /// The weights of linear prediction, which comes last.
    pub taps: Option<Taps>,
    /// How many low bits of every residual are zero.
    pub shift: u32,
}

// In a field's first byte, above its width.
const BIG_ENDIAN: u8 = 0x10;
const DECIMAL: u8 = 0x20;
// In its second, above its order.
const LESS_NEIGHBOUR: u8 = 0x04;
const LESS_ABOVE: u8 = 0x08;
const HAS_TAPS: u8 = 0x10;

impl Grid {
    /// The bytes of padding between the first record and the last.
    pub fn padding_len(self) -> usize {
        if self.padding == 0 {
            return 0;
        }
        self.padding * self.count.saturating_sub(self.first_row).div_ceil(self.row)
    }

    /// The part of the span from the first record to the end of the last.
    pub fn range(self) -> std::ops::Range<usize> {
        self.lead..self.lead + self.count * self.record_len + self.padding_len()
    }

    /// For padded rows, the bytes of records in each.
    pub fn row_lens(self) -> impl Iterator<Item = usize> {
        let mut left = self.count;
        let rows = std::iter::once(self.first_row).chain(std::iter::repeat(self.row));
        rows.map_while(move |row| {
            let taken = Some(row.min(left)).filter(|&taken| taken > 0)?;
            left -= taken;
            Some(taken * self.record_len)
        })
    }

    fn read(input: &mut &[u8], size: usize) -> Result<Self> {
        const NO_FIT: &str = "the records do not fit their span";
        let record_len = usize::from(input.byte()?) + 1;
        let (lead, count) = (input.size(0..=size, NO_FIT)?, input.size(1..=size, NO_FIT)?);
        let row = input.size(0..=MAX_ROW, "a row is over the limit of 64 KiB")?;
        let padding = if row > 0 { input.byte()?.into() } else { 0 };
        require_in(row * record_len + padding, 0..=MAX_ROW, "a row is over the limit of 64 KiB")?;
        let first_row = if padding > 0 {
            input.size(1..=row, "the first row is empty or too long")?
        } else {
            0
        };
        let grid = Self { record_len, lead, count, row, padding, first_row };
        require_in(grid.range().end, 1..=size, NO_FIT)?;
        Ok(grid)
    }
}

impl Field {
    pub const BYTE: Self = Self::new(FieldShape { width: 1, is_big_endian: false });

    /// A field whose values are coded as they are.
    pub const fn new(shape: FieldShape) -> Self {
        Self {
            shape,
            decimal: None,
            less_neighbour: false,
            less_above: false,
            order: 0,
            taps: None,
            shift: 0,
        }
    }

    /// What its streams hold, in their order.
    pub fn stream_names(self) -> &'static [&'static str] {
        match (self.shape.width, self.decimal) {
            (1, _) => &["residuals"],
            (_, None) => &["classes", "raw bits"],
            (_, Some(_)) => &["classes", "raw bits", "corrections", "exceptions"],
        }
    }

    fn write(self, out: &mut Vec<u8>) {
        let flag = |is_set: bool, flag: u8| u8::from(is_set) * flag;
        let FieldShape { width, is_big_endian } = self.shape;
        const { assert!(MAX_ORDER == 3) };
        out.extend([
            width as u8 | flag(is_big_endian, BIG_ENDIAN) | flag(self.decimal.is_some(), DECIMAL),
            self.order as u8
                | flag(self.less_neighbour, LESS_NEIGHBOUR)
                | flag(self.less_above, LESS_ABOVE)
                | flag(self.taps.is_some(), HAS_TAPS),
            self.shift as u8,
        ]);
        out.extend(self.decimal);
        out.extend(self.taps.iter().flatten().flat_map(|tap| tap.to_le_bytes()));
    }

    fn read(input: &mut &[u8]) -> Result<Self> {
        let (kind, predictor, shift) = (input.byte()?, input.byte()?, u32::from(input.byte()?));
        let width = usize::from(kind & !(BIG_ENDIAN | DECIMAL));
        if !FieldShape::WIDTHS.contains(&width) {
            return Err(Error::unsupported("kind of field", kind));
        } else if predictor >= 2 * HAS_TAPS {
            return Err(Error::unsupported("predictor", predictor));
        }
        require_in(shift, 0..=8 * width as u32 - 1, "a field is shifted by all its bits")?;
        let decimal = (kind & DECIMAL != 0).then(|| input.byte()).transpose()?;
        require(decimal.is_none() || width >= 4, "a decimal field is not 4 or 8 bytes")?;
        require_in(decimal.unwrap_or(0), 0..=MAX_EXPONENT, "a decimal field has over 22 places")?;
        let mut taps = (predictor & HAS_TAPS != 0).then_some([0; TAPS]);
        for tap in taps.iter_mut().flatten() {
            *tap = i16::from_le_bytes([input.byte()?, input.byte()?]);
        }
        require(
            taps.is_none() || (2..=4).contains(&width),
            "a field with taps is not 2 to 4 bytes",
        )?;
        Ok(Self {
            shape: FieldShape { width, is_big_endian: kind & BIG_ENDIAN != 0 },
            decimal,
            less_neighbour: predictor & LESS_NEIGHBOUR != 0,
            less_above: predictor & LESS_ABOVE != 0,
            order: usize::from(predictor & 3),
            taps,
            shift,
        })
    }
}

impl RecordsHeader {
    pub fn write(&self, out: &mut Vec<u8>) {
        let Grid { record_len, lead, count, row, padding, first_row } = self.grid;
        out.push((record_len - 1) as u8);
        for number in [lead, count, row] {
            put_varint(out, number as u64);
        }
        out.extend((row > 0).then_some(padding as u8));
        if padding > 0 {
            put_varint(out, first_row as u64);
        }
        self.fields.iter().for_each(|field| field.write(out));
    }

    /// Reads the fields for a span of `size` bytes.
    pub fn read(input: &mut &[u8], size: usize) -> Result<Self> {
        require_in(size, 1..=MAX_SPAN, "a span of records is over the limit of 1 MiB")?;
        let grid = Grid::read(input, size)?;
        let (mut fields, mut left) = (Vec::<Field>::new(), grid.record_len);
        while left > 0 {
            let field = Field::read(input)?;
            let width = field.shape.width;
            require_in(width, 1..=left, "a field runs past the end of its record")?;
            require(!field.less_above || grid.row > 0, "a field needs rows that its span lacks")?;
            let has_neighbour = fields.last().is_some_and(|before| before.shape.width == width);
            require(
                !field.less_neighbour || has_neighbour,
                "a field has no neighbour of its width",
            )?;
            fields.push(field);
            left -= width;
        }
        Ok(Self { grid, fields })
    }
}
