//! Shared tables, and the file that holds one.

use std::sync::Arc;

use super::crc::crc;
use super::lengths;
use crate::error::Damage;
use crate::huffman::{Code, add_counts, english};
use crate::{Error, Result, kernel};

pub const MAGIC: [u8; 4] = *b"\x89HUT";
const VERSION: u8 = 1;

/// Bytes that the samples lack take under 1 % of the code space, and still cost under two bytes.
const LENGTH_LIMIT: usize = 15;

/// A code that both ends already have, so that a short message need not carry its own.
///
/// Every byte value has a codeword in it, so it can code anything.
///
/// ```
/// use huff::{Options, Table};
///
/// let table = Table::train([b"21.5,22.0,21.8,23.1,20.9\n".repeat(40)])?;
/// let sent = Table::from_bytes(&table.to_bytes())?;
///
/// let message = b"22.5,21.0,20.8,23.2,21.9,22.1,20.5,21.3\n";
/// let packed = huff::compress(message, &Options::new().table(table))?;
/// assert_eq!(huff::decompress(&packed, &Options::new().table(sent))?, message);
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Table {
    code: Arc<Code>,
    id: u32,
}

impl Table {
    /// The built-in table for English text. Decompression always has it, and it never changes.
    pub fn english() -> Self {
        Self::new(english::CODE.clone())
    }

    /// Builds the best table for messages like `samples`.
    pub fn train(samples: impl IntoIterator<Item: AsRef<[u8]>>) -> Result<Self> {
        let kernel = kernel::active()?;
        let mut counts = [0; 256];
        for sample in samples {
            add_counts(kernel, sample.as_ref(), &mut counts);
        }
        // Scaled up, so that even a byte seen once outweighs all that were never seen.
        let weights = counts.map(|count| count.saturating_mul(256).max(1));
        Ok(Self::new(Code::optimal(&weights, LENGTH_LIMIT)))
    }

    /// The number by which a .huf file asks for this table.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The table as a file, the same as `huff train` writes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [&MAGIC[..], &[VERSION]].concat();
        lengths::write(self.code.lengths(), &mut bytes);
        bytes.extend(self.id.to_le_bytes());
        bytes
    }

    /// Undoes [`Table::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let refuse = |cause| Error::BadTable { cause };
        let mut rest =
            bytes.strip_prefix(&MAGIC).ok_or(refuse("it was not made by `huff train`"))?;
        if rest.split_off_first().is_some_and(|&version| version != VERSION) {
            return Err(refuse("it was made by a newer huff"));
        }
        let code =
            lengths::read(&mut rest).map_err(|_: Damage| refuse("its code lengths are damaged"))?;
        let table = Self::new(code);
        if rest != table.id.to_le_bytes() || table.code.symbol_count() < 256 {
            return Err(refuse("it is damaged or cut short"));
        }
        Ok(table)
    }

    fn new(code: Code) -> Self {
        Self { id: crc(0, code.lengths()), code: Arc::new(code) }
    }

    pub(crate) fn code(&self) -> &Code {
        &self.code
    }
}
