//! huff, through the library calls that reuse their output.

use huff::Options;

use super::Coder;

pub struct Huff {
    options: Options,
    coded: Vec<u8>,
}

impl Huff {
    pub fn new(options: Options) -> Self {
        Self { options, coded: Vec::new() }
    }
}

impl Coder for Huff {
    fn encode(&mut self, original: &[u8]) -> usize {
        huff::compress_into(original, &mut self.coded, &self.options).expect("huff compresses");
        self.coded.len()
    }

    fn decode(&mut self, out: &mut Vec<u8>) {
        huff::decompress_into(&self.coded, out, &self.options).expect("huff decompresses");
    }
}
