//! Cuts a file into blocks for the bare Huffman coders, which pay for no checksum or framing.

/// Each block gets its own table.
pub const BLOCK: usize = 128 << 10;

/// Coded blocks, end to end.
#[derive(Default)]
pub struct Blocks {
    bytes: Vec<u8>,
    lens: Vec<usize>,
}

impl Blocks {
    /// `code` returns a block's coded length, 1 for a run, or 0 if it is to be stored.
    pub fn encode(
        &mut self,
        original: &[u8],
        mut code: impl FnMut(&[u8], &mut [u8]) -> usize,
    ) -> usize {
        self.bytes.resize(original.len() + 4 * BLOCK, 0);
        self.lens.clear();
        let mut total = 0;
        for block in original.chunks(BLOCK) {
            let out = &mut self.bytes[total..];
            let mut len = code(block, out);
            if len == 0 || len >= block.len() {
                len = block.len();
                out[..len].copy_from_slice(block);
            }
            self.lens.push(len);
            total += len;
        }
        total
    }

    pub fn decode(&self, out: &mut [u8], mut decode: impl FnMut(usize, &[u8], &mut [u8])) {
        let mut rest = &self.bytes[..];
        for (index, (block, &len)) in out.chunks_mut(BLOCK).zip(&self.lens).enumerate() {
            let coded;
            (coded, rest) = rest.split_at(len);
            match len {
                _ if len == block.len() => block.copy_from_slice(coded),
                1 => block.fill(coded[0]),
                _ => decode(index, coded, block),
            }
        }
    }
}
