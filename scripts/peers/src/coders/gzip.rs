//! zlib in gzip's framing, with reused streams.

use std::ffi::c_int;
use std::mem::MaybeUninit;

use libz_sys::{
    Z_DEFAULT_STRATEGY, Z_DEFLATED, Z_FINISH, Z_OK, Z_STREAM_END, deflate, deflateBound,
    deflateEnd, deflateInit2_, deflateReset, inflate, inflateEnd, inflateInit2_, inflateReset,
    z_stream, zlibVersion,
};

use super::Coder;

/// The full 32 KiB window. Adding 16 asks for gzip's header and CRC-32.
const WINDOW_BITS: c_int = 15 + 16;
/// zlib's default.
const MEMORY_LEVEL: c_int = 8;

pub struct Gzip {
    // Raw boxes, because zlib keeps a pointer back to each stream.
    encoder: *mut z_stream,
    decoder: *mut z_stream,
    buffer: Vec<u8>,
    len: usize,
}

/// Zeroed, so that zlib's initialiser fills in its own allocator.
fn blank_stream() -> *mut z_stream {
    Box::into_raw(Box::new(MaybeUninit::<z_stream>::zeroed())).cast()
}

fn attach(stream: &mut z_stream, input: &[u8], output: &mut [u8]) {
    let len_of = |bytes: &[u8]| bytes.len().try_into().expect("zlib takes less than 4 GiB");
    (stream.avail_in, stream.next_in) = (len_of(input), input.as_ptr().cast_mut());
    (stream.avail_out, stream.next_out) = (len_of(output), output.as_mut_ptr());
}

impl Gzip {
    pub fn new(level: u8) -> Self {
        let (encoder, decoder) = (blank_stream(), blank_stream());
        let size = size_of::<z_stream>() as c_int;
        // SAFETY: both streams are zeroed, and never move.
        unsafe {
            let status = deflateInit2_(
                encoder,
                level.into(),
                Z_DEFLATED,
                WINDOW_BITS,
                MEMORY_LEVEL,
                Z_DEFAULT_STRATEGY,
                zlibVersion(),
                size,
            );
            assert_eq!(status, Z_OK);
            assert_eq!(inflateInit2_(decoder, WINDOW_BITS, zlibVersion(), size), Z_OK);
        }
        Self { encoder, decoder, buffer: Vec::new(), len: 0 }
    }
}

impl Coder for Gzip {
    fn encode(&mut self, original: &[u8]) -> usize {
        // SAFETY: `new` initialised the stream, both slices outlive the call to `deflate`, and
        // zlib only reads its input.
        unsafe {
            assert_eq!(deflateReset(self.encoder), Z_OK);
            self.buffer.resize(deflateBound(self.encoder, original.len() as _) as usize, 0);
            attach(&mut *self.encoder, original, &mut self.buffer);
            assert_eq!(deflate(self.encoder, Z_FINISH), Z_STREAM_END);
            self.len = (*self.encoder).total_out as usize;
        }
        self.len
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        // SAFETY: `new` initialised the stream, both slices outlive the call to `inflate`, and
        // zlib only reads its input.
        unsafe {
            assert_eq!(inflateReset(self.decoder), Z_OK);
            attach(&mut *self.decoder, &self.buffer[..self.len], out);
            assert_eq!(inflate(self.decoder, Z_FINISH), Z_STREAM_END);
            assert_eq!((*self.decoder).avail_out, 0);
        }
    }
}

impl Drop for Gzip {
    fn drop(&mut self) {
        // SAFETY: `new` boxed and initialised both streams, and nothing else frees them.
        unsafe {
            deflateEnd(self.encoder);
            inflateEnd(self.decoder);
            drop(Box::from_raw(self.encoder));
            drop(Box::from_raw(self.decoder));
        }
    }
}
