//! OpenZL's LZ graph, with reused contexts.

use std::ffi::{CStr, c_int};

use openzl_sys::*;

use super::Coder;

pub struct OpenZlLz {
    compressor: *mut ZL_Compressor,
    encoder: *mut ZL_CCtx,
    decoder: *mut ZL_DCtx,
    buffer: Vec<u8>,
    len: usize,
}

fn checked(report: ZL_Report) -> usize {
    // SAFETY: the report is read as what it says it is, and the names of errors are static.
    unsafe {
        if ZL_isError(report) != 0 {
            let name = CStr::from_ptr(ZL_ErrorCode_toString(ZL_errorCode(report)));
            panic!("OpenZL failed: {}", name.to_string_lossy());
        }
        ZL_validResult(report)
    }
}

impl OpenZlLz {
    pub fn new(level: u8) -> Self {
        // SAFETY: the objects are checked before they are used, and the compressor outlives the
        // context that refers to it.
        unsafe {
            let compressor = ZL_Compressor_create();
            let (encoder, decoder) = (ZL_CCtx_create(), ZL_DCtx_create());
            assert!(!compressor.is_null() && !encoder.is_null() && !decoder.is_null());
            let graph = ZL_GraphID { gid: ZL_StandardGraphID_lz };
            checked(ZL_Compressor_selectStartingGraphID(compressor, graph));
            checked(ZL_CCtx_refCompressor(encoder, compressor));
            for (parameter, value) in [
                // Otherwise each frame would reset the rest.
                (ZL_CParam_stickyParameters, 1),
                (ZL_CParam_formatVersion, ZL_MAX_FORMAT_VERSION as c_int),
                (ZL_CParam_compressionLevel, level.into()),
                // That leaves one checksum, of the content, as huff and zstd have.
                (ZL_CParam_compressedChecksum, ZL_TernaryParam_disable as c_int),
            ] {
                checked(ZL_CCtx_setParameter(encoder, parameter, value));
            }
            Self { compressor, encoder, decoder, buffer: Vec::new(), len: 0 }
        }
    }
}

impl Coder for OpenZlLz {
    fn encode(&mut self, original: &[u8]) -> usize {
        // SAFETY: the context lives as long as `self`, and each pointer goes with its length.
        self.len = checked(unsafe {
            self.buffer.resize(ZL_compressBound(original.len()), 0);
            ZL_CCtx_compress(
                self.encoder,
                self.buffer.as_mut_ptr().cast(),
                self.buffer.len(),
                original.as_ptr().cast(),
                original.len(),
            )
        });
        self.len
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        let coded = &self.buffer[..self.len];
        // SAFETY: the context lives as long as `self`, and each pointer goes with its length.
        let len = checked(unsafe {
            ZL_DCtx_decompress(
                self.decoder,
                out.as_mut_ptr().cast(),
                out.len(),
                coded.as_ptr().cast(),
                coded.len(),
            )
        });
        assert_eq!(len, out.len());
    }
}

impl Drop for OpenZlLz {
    fn drop(&mut self) {
        // SAFETY: `new` made all three, nothing else frees them, and the compressor goes last.
        unsafe {
            ZL_CCtx_free(self.encoder);
            ZL_DCtx_free(self.decoder);
            ZL_Compressor_free(self.compressor);
        }
    }
}
