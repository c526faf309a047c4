//! The 256 code lengths in few bytes.
//!
//! Runs say which bytes have a codeword. Neighbouring bytes tend to have similar lengths, so each
//! length is written as its step from the one before, in a Rice code. For text, the lengths are
//! first measured against the built-in English code, which makes the steps smaller.

use std::ops::Range;

use byteorder::{ByteOrder, LittleEndian};

use crate::error::{Damage, require, require_in};
use crate::huffman::{Code, Lengths, MAX_LENGTH, english};
use crate::kernel::{self, GROUP, IDENTITY};

/// The most bytes that a reader takes for the lengths. A writer never needs over 174.
pub const MAX_BYTES: usize = 200;

/// The Rice parameter that stands for no steps, but each length less one in five bits.
const PLAIN: usize = 3;

/// What the lengths are measured from, by the value of the header's third bit.
const BASELINES: [&Lengths; 2] = [&[8; 256], &english::LENGTHS];

const CUT_SHORT: &str = "the code table is cut short or too long";

/// How many low bits of each number are written in binary. The rest is written in unary.
fn binary_width(rice: usize) -> usize {
    if rice == PLAIN { 5 } else { rice }
}

pub fn write(lengths: &Lengths, out: &mut Vec<u8>) {
    let kernel = kernel::any();
    let mut runs = Vec::with_capacity(32);
    let mut bits = Bits { bytes: [0; PADDED], position: 3 };
    bits.put(u32::from(lengths[0] > 0), 1);
    let mut start = 0;
    for run in lengths.chunk_by(|a, b| (*a > 0) == (*b > 0)) {
        let width = run.len().ilog2();
        bits.put_unary(width as u8);
        bits.put(run.len() as u32 - (1 << width), width);
        runs.extend((run[0] > 0).then_some(start..start + run.len()));
        start += run.len();
    }

    let measured_from = |baseline: &Lengths| -> Vec<u8> {
        let distances: Lengths =
            std::array::from_fn(|byte| lengths[byte].wrapping_sub(baseline[byte]));
        runs.iter().map(|run| &distances[run.clone()]).collect::<Vec<_>>().concat()
    };
    let steps = BASELINES.map(|baseline| {
        let distances = measured_from(baseline);
        let mut steps = distances.clone();
        kernel.delta(1, &distances, &mut steps);
        steps
    });
    let count = steps[0].len();
    let cost = |&(baseline, rice): &(usize, usize)| {
        let unary = steps[baseline].iter().map(|step| u32::from(step >> rice) + 1);
        binary_width(rice) * count + if rice == PLAIN { 0 } else { unary.sum::<u32>() as usize }
    };
    let forms = [(0, PLAIN), (0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2)];
    let (baseline, rice) = forms.into_iter().min_by_key(cost).unwrap_or(forms[0]);
    bits.bytes[0] |= (rice | baseline << 2) as u8;

    let mut numbers = [0; 256];
    if rice == PLAIN {
        numbers[..count].copy_from_slice(&measured_from(&[1; 256]));
    } else {
        numbers[..count].copy_from_slice(&steps[baseline]);
        numbers[..count].iter().for_each(|step| bits.put_unary(step >> rice));
    }
    out.extend(&bits.bytes[..bits.position.div_ceil(8)]);
    if let width @ 1.. = binary_width(rice) {
        kernel.pack(width, 0, numbers.as_chunks().0, &mut bits.bytes);
        out.extend(&bits.bytes[..(width * count).div_ceil(8)]);
    }
}

pub fn read(input: &mut &[u8]) -> Result<Code, Damage> {
    let kernel = kernel::any();
    let available = input.len().min(MAX_BYTES);
    let mut bits = Bits { bytes: [0; PADDED], position: 0 };
    bits.bytes[..available].copy_from_slice(&input[..available]);
    let (rice, baseline) = (bits.take(2) as usize, BASELINES[bits.take(1) as usize]);
    let runs = read_runs(&mut bits)?;
    let count = runs.iter().map(Range::len).sum();

    let mut high = [0; 256];
    if rice != PLAIN {
        bits.take_unary(&mut high[..count])?;
    }
    bits.end_byte(available)?;
    let mut low = [[0; GROUP]; 4];
    if let width @ 1.. = binary_width(rice) {
        kernel.unpack(width, &IDENTITY, &bits.bytes[bits.position / 8..], &mut low);
        bits.position += width * count;
        bits.end_byte(available)?;
    }
    *input = &input[bits.position / 8..];

    let numbers = low.as_flattened_mut();
    let baseline = if rice == PLAIN { &[1; 256] } else { baseline };
    if rice != PLAIN {
        numbers.iter_mut().zip(high).for_each(|(low, high)| *low |= high << rice);
        kernel.undo_byte_delta(numbers);
    }
    let (mut lengths, mut distances, mut all_bits) = ([0; 256], &*numbers, 0);
    for run in runs {
        for ((slot, base), distance) in
            lengths[run.clone()].iter_mut().zip(&baseline[run.clone()]).zip(distances)
        {
            *slot = base.wrapping_add(*distance);
            all_bits |= slot.wrapping_sub(1);
        }
        distances = &distances[run.len()..];
    }
    require(usize::from(all_bits) < MAX_LENGTH, "a code length is not from 1 to 32")?;
    Code::new(lengths)
}

/// The runs of bytes that have a codeword.
fn read_runs(bits: &mut Bits) -> Result<Vec<Range<usize>>, Damage> {
    let mut runs = Vec::with_capacity(32);
    let (mut start, mut is_present) = (0, bits.take(1) == 1);
    while start < 256 {
        let window = bits.peek();
        let width = window.trailing_zeros().min(9) as usize;
        let end = start + (1 << width) + (window >> (width + 1)) as usize % (1 << width);
        bits.position += 2 * width + 1;
        require_in(end, 0..=256, "the code table has over 256 entries")?;
        runs.extend(is_present.then_some(start..end));
        (start, is_present) = (end, !is_present);
    }
    Ok(runs)
}

/// Room for a table with zeros after it, so that no access needs to watch for the end.
const PADDED: usize = 256 + 8;
const PEEK_BITS: usize = 56;

/// A string of bits, low bit first.
struct Bits {
    bytes: [u8; PADDED],
    position: usize,
}

impl Bits {
    fn put(&mut self, bits: u32, count: u32) {
        let at = self.position / 8;
        let word = u32::from(self.bytes[at]) | bits << (self.position % 8);
        LittleEndian::write_u32(&mut self.bytes[at..], word);
        self.position += count as usize;
    }

    /// That many zeros, then a one.
    fn put_unary(&mut self, number: u8) {
        self.position += usize::from(number);
        self.bytes[self.position / 8] |= 1 << (self.position % 8);
        self.position += 1;
    }

    /// The next [`PEEK_BITS`] bits.
    fn peek(&self) -> u64 {
        let word = LittleEndian::read_u64(&self.bytes[(self.position / 8).min(255)..]);
        word >> (self.position % 8) & ((1 << PEEK_BITS) - 1)
    }

    fn take(&mut self, count: usize) -> u64 {
        let bits = self.peek() & ((1 << count) - 1);
        self.position += count;
        bits
    }

    /// Fills `numbers` with unary numbers, modulo 256.
    fn take_unary(&mut self, numbers: &mut [u8]) -> Result<(), Damage> {
        // The loop only notes where each one is. Vectors then take the differences.
        let mut last = self.position - 1;
        let (mut ones, mut places) = (self.peek(), [last as u8; 257]);
        for place in &mut places[1..=numbers.len()] {
            while ones == 0 {
                self.position += PEEK_BITS;
                require(self.position < 8 * MAX_BYTES, CUT_SHORT)?;
                ones = self.peek();
            }
            last = self.position + ones.trailing_zeros() as usize;
            (*place, ones) = (last as u8, ones & (ones - 1));
        }
        self.position = last + 1;
        for ((number, before), place) in numbers.iter_mut().zip(&places).zip(&places[1..]) {
            *number = place.wrapping_sub(*before).wrapping_sub(1);
        }
        Ok(())
    }

    /// Passes the padding up to a whole byte, which must be within the first `limit`.
    fn end_byte(&mut self, limit: usize) -> Result<(), Damage> {
        require(self.position.div_ceil(8) <= limit, CUT_SHORT)?;
        require(
            self.take(self.position.wrapping_neg() % 8) == 0,
            "a pad bit of the code table is not zero",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_code_comes_back_from_at_most_174_bytes() {
        let mut random = fastrand::Rng::with_seed(3);
        for round in 0..3000 {
            let (gaps, spread) = (random.u8(..) as u32, random.u32(1..50));
            let mut counts =
                [0u64; 256].map(|_| u64::from(random.u32(..256) >= gaps) << random.u32(..spread));
            counts[round % 256] += 1;
            let code = Code::optimal(&counts, MAX_LENGTH);
            let mut bytes = Vec::new();
            write(code.lengths(), &mut bytes);
            assert!(bytes.len() <= 174, "{} bytes for {counts:?}", bytes.len());
            bytes.push(0xAA);
            let mut rest = &bytes[..];
            assert_eq!(read(&mut rest), Ok(code));
            assert_eq!(rest, [0xAA]);
        }
    }
}
