//! lz4 as one bare block, its fastest form: no frame and no checksum.

use std::ffi::c_int;

use lz4_sys::{LZ4_compress_default, LZ4_compressBound, LZ4_decompress_safe};

use super::Coder;

#[derive(Default)]
pub struct Lz4 {
    buffer: Vec<u8>,
    len: c_int,
}

fn len_of(bytes: &[u8]) -> c_int {
    bytes.len().try_into().expect("lz4 takes less than 2 GiB")
}

impl Coder for Lz4 {
    fn encode(&mut self, original: &[u8]) -> usize {
        // SAFETY: each pointer goes with its length.
        self.len = unsafe {
            self.buffer.resize(LZ4_compressBound(len_of(original)) as usize, 0);
            LZ4_compress_default(
                original.as_ptr().cast(),
                self.buffer.as_mut_ptr().cast(),
                len_of(original),
                len_of(&self.buffer),
            )
        };
        assert!(self.len > 0, "lz4 failed");
        self.len as usize
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        // SAFETY: `encode` left `self.len` bytes in the buffer, and `out` goes with its length.
        let len = unsafe {
            LZ4_decompress_safe(
                self.buffer.as_ptr().cast(),
                out.as_mut_ptr().cast(),
                self.len,
                len_of(out),
            )
        };
        assert_eq!(len, len_of(out));
    }
}
