//! An earlier block that a later one copies from, as a decoder holds it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::spans::SpanReader;
use crate::error::Damage;
use crate::format::block::BlockHeader;
use crate::format::referring::{BAD_CITATION, OwnPart, ReferringBody};
use crate::kernel::Kernel;
use crate::memory;
use crate::{Error, Result, Table};

/// The coded own bytes of a block. A clone shares them, but not what they decode to.
pub struct CitedBlock {
    pub header: BlockHeader,
    pub own_size: usize,
    is_primed: bool,
    spans: Arc<Vec<u8>>,
    checksum: u32,
    own: OnceLock<Vec<u8>>,
    /// Blocks in a row mostly cite the same one, and only one thread should decode it.
    decoding: Mutex<()>,
}

impl Clone for CitedBlock {
    fn clone(&self) -> Self {
        let (own, decoding) = Default::default();
        Self { spans: self.spans.clone(), own, decoding, ..*self }
    }
}

impl CitedBlock {
    pub fn new(header: BlockHeader, body: &[u8]) -> Result<Self> {
        let OwnPart { size, is_primed, spans, checksum } = ReferringBody::read(header, body)?.own;
        let (own, decoding) = Default::default();
        let spans = Arc::new(memory::copy(spans));
        Ok(Self { header, own_size: size, is_primed, spans, checksum, own, decoding })
    }

    pub(super) fn own_bytes(
        &self,
        kernel: &dyn Kernel,
        table: Option<&Table>,
        reader: &mut SpanReader,
    ) -> Result<&[u8]> {
        let _alone = self.decoding.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(own) = self.own.get() {
            return Ok(own);
        }
        let Self { own_size: size, is_primed, checksum, .. } = *self;
        if is_primed {
            return Err(BAD_CITATION.into());
        }
        let part = OwnPart { size, is_primed, spans: &self.spans, checksum };
        let mut own = memory::zeros(part.size);
        reader.read_own(kernel, table, part, &mut own).map_err(in_cited_block)?;
        Ok(self.own.get_or_init(|| own))
    }
}

/// Damage is reported at the block that is being decoded, so it must say that it lies elsewhere.
pub fn in_cited_block(error: Error) -> Error {
    match error {
        Error::Damaged { .. } => Damage::new("a block that this one cites is damaged").into(),
        other => other,
    }
}
