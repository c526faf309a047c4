//! The header of a span of columns: the marker of each, and how its values are predicted and spelled.

use crate::error::{require, require_eq, require_in};
use crate::format::wire::{Fields, HEADER_CUT_SHORT, put_varint};
use crate::kernel::{MAX_DIGITS, MAX_MARKS, Scaling, Word};
use crate::{Error, Result};

pub const TAG: u8 = 0x42;

/// One byte counts them.
pub const MAX_COLUMNS: usize = u8::MAX as usize;

/// The most bytes and values in a span, which bound a decoder's memory.
pub const MAX_SPAN: usize = 1 << 20;
pub const MAX_VALUES: usize = 1 << 18;

#[derive(Debug, Clone)]
pub struct ColumnHeader {
    pub marker: u8,
    pub count: usize,
    /// How many columns back the one is that helps to predict this one, or zero.
    pub reference: usize,
    pub kind: Kind,
}

#[derive(Debug, Clone)]
pub enum Kind {
    Numbers { scaling: Scaling, forms: Vec<Form> },
    List { entries: usize, follows_itself: bool },
}

/// A way to spell a number.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Form {
    /// The shortest text, with a zero for each digit.
    pub picture: Vec<u8>,
    /// How many of the number's last digits are not printed.
    pub hidden: usize,
    /// How many bytes are left off the end, at most, while they are as in the picture.
    pub trim: usize,
}

// A column's kind is `NUMBERS` or `LIST`, with any of the flags that follow it.
const NUMBERS: u8 = 0;
const SIGNED: u8 = 1;
const LESS_ABOVE: u8 = 2;
const LIST: u8 = 4;
const FOLLOWS_ITSELF: u8 = 1;

impl Form {
    pub fn digits(&self) -> usize {
        self.picture.iter().filter(|&&byte| byte == b'0').count()
    }

    fn read(input: &mut &[u8]) -> Result<Self> {
        let (hidden, trim, len) =
            (input.byte()?.into(), input.byte()?.into(), input.byte()?.into());
        let form = Self {
            picture: input.split_off(..len).ok_or(HEADER_CUT_SHORT)?.to_vec(),
            hidden,
            trim,
        };
        require_in(form.digits() + hidden, 0..=MAX_DIGITS, "a form has too many digits")?;
        require_in(len - form.digits(), 0..=MAX_MARKS, "a form has too many other bytes")?;
        require_in(trim, 0..=len, "a form trims more than its picture")?;
        Ok(form)
    }
}

impl ColumnHeader {
    fn write(&self, out: &mut Vec<u8>) {
        let kind = match self.kind {
            Kind::Numbers { scaling, .. } => {
                NUMBERS
                    | (u8::from(scaling.is_signed) * SIGNED)
                    | (u8::from(scaling.above_first.is_some()) * LESS_ABOVE)
            }
            Kind::List { follows_itself, .. } => LIST | (u8::from(follows_itself) * FOLLOWS_ITSELF),
        };
        out.extend([self.marker, kind, self.reference as u8]);
        put_varint(out, self.count as u64);
        match &self.kind {
            Kind::List { entries, .. } => put_varint(out, *entries as u64),
            Kind::Numbers { scaling, forms } => {
                put_varint(out, scaling.base.zigzag());
                put_varint(out, scaling.factor);
                scaling.above_first.inspect(|first| put_varint(out, first.zigzag()));
                out.push((forms.len() - 1) as u8);
                for Form { picture, hidden, trim } in forms {
                    out.extend([*hidden, *trim, picture.len()].map(|field| field as u8));
                    out.extend(picture);
                }
            }
        }
    }

    /// Reads the header of a column that may have up to `room` values.
    fn read(input: &mut &[u8], room: usize) -> Result<Self> {
        let (marker, kind, reference) = (input.byte()?, input.byte()?, input.byte()?.into());
        if kind > LIST | FOLLOWS_ITSELF {
            return Err(Error::unsupported("kind of column", kind));
        }
        let count = input.size(1..=room, "a column has no values, or its span too many")?;
        let kind = if kind & LIST != 0 {
            let follows_itself = kind & FOLLOWS_ITSELF != 0;
            require(!follows_itself || reference == 0, "a list follows both itself and another")?;
            Kind::List {
                entries: input.size(1..=count, "a list has no entries, or too many")?,
                follows_itself,
            }
        } else {
            let (base, factor) = (input.varint()?.unzigzag(), input.varint()?);
            let above_first = (kind & LESS_ABOVE != 0).then(|| input.varint()).transpose()?;
            let (is_signed, above_first) = (kind & SIGNED != 0, above_first.map(Word::unzigzag));
            let forms = (0..=input.byte()?).map(|_| Form::read(input)).collect::<Result<_>>()?;
            Kind::Numbers { scaling: Scaling { is_signed, base, factor, above_first }, forms }
        };
        Ok(Self { marker, count, reference, kind })
    }

    pub fn is_list(&self) -> bool {
        matches!(self.kind, Kind::List { .. })
    }

    /// The bytes that it takes.
    pub fn len(&self) -> usize {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes.len()
    }
}

pub fn write<'a>(columns: impl ExactSizeIterator<Item = &'a ColumnHeader>, out: &mut Vec<u8>) {
    out.push(columns.len() as u8);
    columns.for_each(|column| column.write(out));
}

/// Reads the columns of a span of `size` bytes.
pub fn read(input: &mut &[u8], size: usize) -> Result<Vec<ColumnHeader>> {
    require_in(size, 1..=MAX_SPAN, "a span of columns is too large")?;
    // Empty values take no room, but work must not grow faster than the output.
    let (mut columns, mut room) = (Vec::<ColumnHeader>::new(), most_values(size));
    let mut is_taken = [false; 256];
    for _ in 0..input.byte()? {
        let column = ColumnHeader::read(input, room)?;
        let was_taken = std::mem::replace(&mut is_taken[usize::from(column.marker)], true);
        require(!was_taken, "two columns have one marker")?;
        require_in(column.reference, 0..=columns.len(), "a column refers to one before the first")?;
        if let Some(other) = columns.get(columns.len() - column.reference) {
            require(other.is_list() == column.is_list(), "a column refers to one of another kind")?;
            require_eq(other.count, column.count, "a column refers to one of another length")?;
        }
        room -= column.count;
        columns.push(column);
    }
    Ok(columns)
}

pub fn most_values(size: usize) -> usize {
    size.min(MAX_VALUES)
}
