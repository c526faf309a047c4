//! huff0, the Huffman coder inside zstd.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use super::Coder;
use super::blocks::Blocks;

pub const TABLE_LOG: c_uint = 11;
const USE_BMI2: c_int = 1;

// zstd-sys builds these but does not declare them.
unsafe extern "C" {
    pub fn HUF_isError(code: usize) -> c_uint;
    fn HUF_compress4X_repeat(
        dst: *mut u8,
        capacity: usize,
        src: *const u8,
        len: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        work: *mut u64,
        work_len: usize,
        table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;
    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        dst: *mut u8,
        dst_len: usize,
        src: *const u8,
        len: usize,
        work: *mut u64,
        work_len: usize,
        flags: c_int,
    ) -> usize;
}

#[derive(Default)]
pub struct Huff0(Blocks);

impl Coder for Huff0 {
    fn encode(&mut self, original: &[u8]) -> usize {
        let mut work = [0u64; 2048];
        // SAFETY: each pointer goes with its length, and the table and repeat flag may be null.
        self.0.encode(original, |block, out| unsafe {
            let len = HUF_compress4X_repeat(
                out.as_mut_ptr(),
                out.len(),
                block.as_ptr(),
                block.len(),
                255,
                TABLE_LOG,
                work.as_mut_ptr(),
                size_of_val(&work),
                null_mut(),
                null_mut(),
                USE_BMI2,
            );
            assert_eq!(HUF_isError(len), 0);
            len
        })
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        let (mut work, mut table) = ([0u64; 512], [0u32; 1 + (1 << 12)]);
        self.0.decode(out, |_, coded, block| {
            table[0] = 12 * 0x0100_0001;
            // SAFETY: each pointer goes with its length, and the table's first word gives its size.
            let len = unsafe {
                HUF_decompress4X_hufOnly_wksp(
                    table.as_mut_ptr(),
                    block.as_mut_ptr(),
                    block.len(),
                    coded.as_ptr(),
                    coded.len(),
                    work.as_mut_ptr(),
                    size_of_val(&work),
                    USE_BMI2,
                )
            };
            assert_eq!(len, block.len());
        });
    }
}
