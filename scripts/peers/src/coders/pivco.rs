//! OpenZL's PivCo-Huffman, with codes built by zstd.

use std::ffi::{c_int, c_uint, c_void};
use std::ptr::null_mut;

use super::Coder;
use super::blocks::{BLOCK, Blocks};
use super::huff0::{HUF_isError, TABLE_LOG};

const PIVCO_CHUNK: usize = 32 << 10;

// zstd-sys and openzl-sys build these but do not declare them.
unsafe extern "C" {
    fn HIST_count(count: *mut c_uint, max_symbol: *mut c_uint, src: *const u8, len: usize)
    -> usize;
    fn HUF_buildCTable_wksp(
        table: *mut usize,
        count: *const c_uint,
        max_symbol: u32,
        max_bits: u32,
        work: *mut u64,
        work_len: usize,
    ) -> usize;
    fn HUF_getNbBitsFromCTable(table: *const usize, symbol: u32) -> u32;

    fn ZL_PivCoHuffmanEncode_scratchElements(len: usize, chunk: usize) -> usize;
    fn ZL_PivCoHuffmanDecode_scratchBytes(len: usize, chunk: usize) -> usize;
    fn ZL_PivCoHuffman_encode(
        dst: *mut u8,
        capacity: usize,
        scratch: *mut u8,
        scratch_len: usize,
        weights: *const u8,
        weights_len: usize,
        table_log: c_int,
        src: *const u8,
        len: usize,
        chunk: usize,
        kernels: *const c_void,
    ) -> usize;
    fn ZL_PivCoHuffman_decode(
        dst: *mut u8,
        dst_len: usize,
        scratch: *mut u8,
        scratch_len: usize,
        weights: *const u8,
        weights_len: usize,
        src: *const u8,
        len: usize,
        chunk: usize,
        kernels: *const c_void,
    ) -> bool;
    fn ZL_PivCoHuffmanEncode_select(cpu: *const c_void) -> *const c_void;
    fn ZL_PivCoHuffmanDecode_select(cpu: *const c_void) -> *const c_void;
    static ZL_PivCoHuffmanEncode_generic: c_void;
    static ZL_PivCoHuffmanDecode_generic: c_void;
    static ZL_PivCoHuffmanEncode_avx2: c_void;
    static ZL_PivCoHuffmanDecode_avx2: c_void;
}

/// Its tables are handed to the decoder as they are, and cost it neither size nor time.
pub struct PivCo {
    blocks: Blocks,
    weights: Vec<Vec<u8>>,
    scratch: Vec<u8>,
    /// Chosen once. Given null, every call would run CPUID, which is slow in a virtual machine.
    kernels: (*const c_void, *const c_void),
}

impl PivCo {
    pub fn new(backend: &str) -> Self {
        // SAFETY: the size functions are pure, and null asks `select` to look at this CPU.
        unsafe {
            let kernels = match backend {
                "portable" => (
                    &raw const ZL_PivCoHuffmanEncode_generic,
                    &raw const ZL_PivCoHuffmanDecode_generic,
                ),
                "avx2" => {
                    (&raw const ZL_PivCoHuffmanEncode_avx2, &raw const ZL_PivCoHuffmanDecode_avx2)
                }
                _ => (
                    ZL_PivCoHuffmanEncode_select(null_mut()),
                    ZL_PivCoHuffmanDecode_select(null_mut()),
                ),
            };
            let scratch = ZL_PivCoHuffmanEncode_scratchElements(BLOCK, PIVCO_CHUNK)
                .max(ZL_PivCoHuffmanDecode_scratchBytes(BLOCK, PIVCO_CHUNK));
            Self {
                blocks: Blocks::default(),
                weights: Vec::new(),
                scratch: vec![0; scratch],
                kernels,
            }
        }
    }
}

impl Coder for PivCo {
    fn encode(&mut self, original: &[u8]) -> usize {
        let (mut work, mut table, mut counts) = ([0u64; 2048], [0usize; 258], [0; 256]);
        self.weights.clear();
        // SAFETY: each pointer goes with its length, the table has room for 256 symbols, and the
        // weights are those of a code that zstd built for this block.
        self.blocks.encode(original, |block, out| unsafe {
            let mut max_symbol = 255;
            if HIST_count(counts.as_mut_ptr(), &mut max_symbol, block.as_ptr(), block.len())
                == block.len()
            {
                self.weights.push(Vec::new());
                out[0] = block[0];
                return 1;
            }
            let log = HUF_buildCTable_wksp(
                table.as_mut_ptr(),
                counts.as_ptr(),
                max_symbol,
                TABLE_LOG,
                work.as_mut_ptr(),
                size_of_val(&work),
            );
            assert_eq!(HUF_isError(log), 0);
            let weight = |symbol| match HUF_getNbBitsFromCTable(table.as_ptr(), symbol) {
                0 => 0,
                bits => (log as u32 + 1 - bits) as u8,
            };
            let weights: Vec<u8> = (0..=max_symbol).map(weight).collect();
            let len = ZL_PivCoHuffman_encode(
                out.as_mut_ptr(),
                out.len(),
                self.scratch.as_mut_ptr(),
                self.scratch.len(),
                weights.as_ptr(),
                weights.len(),
                log as c_int,
                block.as_ptr(),
                block.len(),
                PIVCO_CHUNK,
                self.kernels.0,
            );
            assert_ne!(len, usize::MAX);
            self.weights.push(weights);
            len
        })
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        self.blocks.decode(out, |index, coded, block| {
            let weights = &self.weights[index];
            // SAFETY: each pointer goes with its length.
            assert!(unsafe {
                ZL_PivCoHuffman_decode(
                    block.as_mut_ptr(),
                    block.len(),
                    self.scratch.as_mut_ptr(),
                    self.scratch.len(),
                    weights.as_ptr(),
                    weights.len(),
                    coded.as_ptr(),
                    coded.len(),
                    PIVCO_CHUNK,
                    self.kernels.1,
                )
            });
        });
    }
}
