//! "Records": one field, from its streams to its values.
//!
//! A column is kept modulo 2^64. Only its low 8w bits are ever used, which makes that modulo 2^8w.

use super::classes::{raw_bit_count, read_number};
use super::read::{Bits, Bytes, bit_is_set, little_endian, undo_zigzag};
use super::section::Body;
use super::stream::read_stream;
use super::{Result, require};

const MAX_PLACES: u8 = 22;
const TAP_COUNT: usize = 8;
const LAST_EXCEPTION: u8 = 254;
const NEXT_EXCEPTION: u8 = 255;

pub struct Field {
    pub width: usize,
    is_big_endian: bool,
    order: u8,
    less_neighbour: bool,
    less_above: bool,
    shift: u8,
    /// Only a decimal field has these.
    places: Option<u8>,
    taps: Option<[i16; TAP_COUNT]>,
}

impl Field {
    /// Reads a field of the span's header. `before` is the one just before it in the record.
    pub fn read(input: &mut Bytes, before: Option<&Field>, row: usize) -> Result<Self> {
        let kind = input.byte()?;
        let width = usize::from(kind & 0b1111);
        require(
            matches!(width, 1 | 2 | 3 | 4 | 8) && kind >> 6 == 0,
            "unknown kind of field: made by a newer huff",
        )?;

        let predictor = input.byte()?;
        require(predictor >> 5 == 0, "unknown predictor: made by a newer huff")?;
        let less_neighbour = bit_is_set(predictor, 2);
        let has_neighbour = before.is_some_and(|before| before.width == width);
        require(!less_neighbour || has_neighbour, "a field has no neighbour of its width")?;
        let less_above = bit_is_set(predictor, 3);
        require(!less_above || row > 0, "a field has no row above")?;

        let shift = input.byte()?;
        require(usize::from(shift) < 8 * width, "a shift is a whole field or more")?;

        Ok(Self {
            width,
            is_big_endian: bit_is_set(kind, 4),
            order: predictor & 0b11,
            less_neighbour,
            less_above,
            shift,
            places: bit_is_set(kind, 5).then(|| read_places(input, width)).transpose()?,
            taps: bit_is_set(predictor, 4).then(|| read_taps(input, width)).transpose()?,
        })
    }

    /// Reads the streams that give "a column of n numbers".
    pub fn read_numbers(&self, body: &mut Body, n: usize) -> Result<Vec<u64>> {
        if self.width == 1 {
            return Ok(read_stream(body, n)?.into_iter().map(u64::from).collect());
        }
        let classes = read_stream(body, n)?;
        let bit_count: usize = classes.iter().map(|&class| raw_bit_count(class)).sum();
        let raw_bits = read_stream(body, bit_count.div_ceil(8))?;
        let mut raw_bits = Bits::low_first(&raw_bits);

        let class_count = (32 * self.width - 4) as u8;
        let mut column = Vec::new();
        for class in classes {
            column.push(read_number(class, class_count, &mut raw_bits)?);
        }
        raw_bits.padding()?;
        Ok(column)
    }

    /// Steps 1 to 5. `neighbour` is the column of the field before, as this left it.
    pub fn undo_prediction(&self, x: &mut [u64], row: usize, neighbour: &[u64]) {
        // Step 1.
        for number in x.iter_mut() {
            *number = undo_zigzag(*number) << self.shift;
        }

        // Step 2. Eight products of 16 bits by at most 32 are exact in 64.
        if let Some(taps) = self.taps {
            for i in 0..x.len() {
                let terms = taps.iter().zip(x[..i].iter().rev());
                let sum: i64 = terms.map(|(&tap, &x)| i64::from(tap) * self.signed(x)).sum();
                x[i] = x[i].wrapping_add_signed((2048 + sum).div_euclid(4096));
            }
        }

        // Step 3.
        for _ in 0..self.order {
            add_earlier(x, 1);
        }

        // Step 4.
        if self.less_above {
            add_earlier(x, row);
        }

        // Step 5.
        if self.less_neighbour {
            for (number, &beside) in x.iter_mut().zip(neighbour) {
                *number = number.wrapping_add(beside);
            }
        }
    }

    /// Step 6, with the two streams that only it needs.
    pub fn undo_decimal(&self, body: &mut Body, column: &mut [u64]) -> Result<()> {
        let Some(places) = self.places else { return Ok(()) };
        let corrections = read_stream(body, column.len())?;
        let exception_count = corrections.iter().filter(|&&c| c == NEXT_EXCEPTION).count();
        let exceptions = read_stream(body, self.width * exception_count)?;
        let mut exceptions = Bytes::new(&exceptions);

        // A float64 holds every power up to 10^22 exactly, but `powi` need not find it.
        let divisor = 10u128.pow(places.into()) as f64;
        let mut last_exception = None;
        for (x, correction) in column.iter_mut().zip(corrections) {
            *x = match correction {
                NEXT_EXCEPTION => {
                    *last_exception.insert(little_endian(exceptions.take(self.width)?))
                }
                LAST_EXCEPTION => last_exception.ok_or("there is no exception to repeat")?,
                _ => {
                    let float = self.signed(*x) as f64 / divisor;
                    let bits = match self.width {
                        4 => u64::from((float as f32).to_bits()),
                        _ => float.to_bits(),
                    };
                    bits.wrapping_add(undo_zigzag(correction.into()))
                }
            };
        }
        Ok(())
    }

    /// "Each value is written into its record as w bytes, in the field's byte order."
    pub fn write(&self, value: u64, bytes: &mut [u8]) {
        bytes.copy_from_slice(&value.to_le_bytes()[..self.width]);
        if self.is_big_endian {
            bytes.reverse();
        }
    }

    /// "As a two's complement number of 8w bits."
    fn signed(&self, x: u64) -> i64 {
        let unused_bits = 64 - 8 * self.width;
        (x << unused_bits) as i64 >> unused_bits
    }
}

fn read_places(input: &mut Bytes, width: usize) -> Result<u8> {
    require(matches!(width, 4 | 8), "a decimal field has the wrong width")?;
    let places = input.byte()?;
    require(places <= MAX_PLACES, "a decimal field has too many places")?;
    Ok(places)
}

fn read_taps(input: &mut Bytes, width: usize) -> Result<[i16; TAP_COUNT]> {
    require(matches!(width, 2..=4), "a field with taps has the wrong width")?;
    let mut taps = [0; TAP_COUNT];
    for tap in &mut taps {
        *tap = little_endian(input.take(2)?) as i16;
    }
    Ok(taps)
}

/// Adds x[i − distance] to each x[i], where "any x before the first is 0".
fn add_earlier(x: &mut [u64], distance: usize) {
    for i in distance..x.len() {
        x[i] = x[i].wrapping_add(x[i - distance]);
    }
}
