//! Splitting text into rows and cells, and finding the separator that does that most steadily.

use crate::kernel::{Kernel, Wanted, byte_set};

/// So many bytes are tried with each separator.
const SAMPLED: usize = 4 << 10;

/// The order breaks ties, since a comma may also be a decimal point.
const SYNTAXES: [Syntax; 6] = [
    Syntax::Cells { separator: b'\t', quote: b'"' },
    Syntax::Cells { separator: b';', quote: b'"' },
    Syntax::Cells { separator: b'|', quote: b'"' },
    Syntax::Cells { separator: b',', quote: b'"' },
    Syntax::Cells { separator: b',', quote: b'\'' },
    Syntax::Reads,
];

/// The per cent of rows that must have one number of cells: for a table, to look no further, and
/// more than an earlier syntax has.
const STEADY: usize = 60;
const VERY_STEADY: usize = 90;
const STEADIER: usize = 10;

/// Fewer rows can be alike by chance.
const FEWEST_ROWS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Syntax {
    /// A row is a line. A line end is one within quotes too, so that no text can put all after it
    /// out of step.
    Cells { separator: u8, quote: u8 },
    /// A row is the four lines of a read in FASTQ.
    Reads,
}

#[derive(Default)]
pub struct Rows {
    /// Where each cell ends.
    ends: Vec<u32>,
    /// Where each row starts, and its part of the ends.
    rows: Vec<[u32; 3]>,
}

impl Rows {
    /// Each whole row's start, and the ends of its cells.
    pub fn iter(&self) -> impl Iterator<Item = (usize, &[u32])> + Clone {
        self.rows
            .iter()
            .map(|&[start, first, end]| (start as usize, &self.ends[first as usize..end as usize]))
    }

    pub fn split(&mut self, kernel: &dyn Kernel, text: &[u8], start: usize, syntax: Syntax) {
        self.rows.clear();
        let Syntax::Cells { separator, quote } = syntax else {
            return self.split_reads(kernel, text, start);
        };
        let count = kernel.find_positions(
            &byte_set(&[separator, quote, b'\n']),
            Wanted::Members,
            text,
            start,
            &mut self.ends,
        );
        let (mut start, mut first, mut kept, mut is_quoted) = (start as u32, 0, 0, false);
        for index in 0..count {
            let position = self.ends[index];
            let byte = text[position as usize];
            self.ends[kept] = position;
            is_quoted = (is_quoted ^ (byte == quote)) & (byte != b'\n');
            kept += usize::from(!is_quoted & (byte != quote));
            if byte == b'\n' {
                self.rows.push([start, first, kept as u32]);
                (start, first) = (position + 1, kept as u32);
            }
        }
    }

    fn split_reads(&mut self, kernel: &dyn Kernel, text: &[u8], mut start: usize) {
        let count =
            kernel.find_positions(&byte_set(b"\n"), Wanted::Members, text, start, &mut self.ends);
        let mut line = 0;
        while let Some(ends) = self.ends[..count].get(line..line + 4) {
            let is_read = text[start] == b'@' && text[ends[1] as usize + 1] == b'+';
            if is_read {
                self.rows.push([start as u32, line as u32, line as u32 + 4]);
            }
            line += if is_read { 4 } else { 1 };
            start = self.ends[line - 1] as usize + 1;
        }
    }

    /// The syntax of `text[start..]`, if it is a table. That of the piece before is tried first.
    pub fn find_syntax(
        &mut self,
        kernel: &dyn Kernel,
        text: &[u8],
        start: usize,
        before: Option<Syntax>,
    ) -> Option<Syntax> {
        // Titles and comments come first, so the sample is of the end. Long rows need a longer one.
        let mut from = text.len().saturating_sub(SAMPLED).max(start);
        if before.is_some_and(|syntax| self.steadiness(kernel, text, from, syntax) >= VERY_STEADY) {
            return before;
        }
        let counts = kernel.count(&text[from..]);
        let count = |byte: u8| counts[usize::from(byte)] as usize;
        if count(b'\n') <= 2 * FEWEST_ROWS {
            from = start;
        }
        let may_suit = |syntax: &Syntax| match *syntax {
            Syntax::Cells { separator, quote } => {
                2 * count(separator) > count(b'\n') && (quote == b'"' || count(quote) > 0)
            }
            Syntax::Reads => count(b'@').min(count(b'+')) > count(b'\n') / 8,
        };
        let mut best = (None, STEADY);
        for syntax in SYNTAXES.into_iter().filter(may_suit) {
            if let steady = self.steadiness(kernel, text, from, syntax)
                && steady >= best.1
            {
                best = (Some(syntax), steady + STEADIER);
            }
        }
        best.0
    }

    /// The per cent of `text[from..]` that is in rows with the commonest number of cells above one.
    fn steadiness(
        &mut self,
        kernel: &dyn Kernel,
        text: &[u8],
        from: usize,
        syntax: Syntax,
    ) -> usize {
        self.split(kernel, text, from, syntax);
        let row = |(start, ends): (usize, &[u32])| {
            (ends.len(), ends[ends.len() - 1] as usize + 1 - start)
        };
        let mut rows: Vec<_> = self.iter().map(row).filter(|&(cells, _)| cells > 1).collect();
        rows.sort_unstable_by_key(|&(cells, _)| cells);
        let alike = rows.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() >= FEWEST_ROWS);
        100 * alike.map(|alike| alike.iter().map(|&(_, len)| len).sum()).max().unwrap_or(0)
            / (text.len() - from)
    }
}
