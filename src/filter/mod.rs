//! Reversible reshaping of numbers, so that a code for single bytes can see their order.
//!
//! The high bytes of numbers are predictable and the low bytes are not. Mixed, they look like
//! noise. Dealt out to a plane each, every one gets the code that suits it.

pub mod choose;

use std::fmt;

pub use crate::kernel::WordTransform;
use crate::kernel::{Kernel, ensure_len};

/// How the bytes are reshaped before they are coded. Words are little-endian, and may start at
/// any offset.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// Choose from the content.
    #[default]
    Auto,
    /// Leave the bytes as they are.
    None,
    /// Two byte planes, each with a delta if that helps: float16.
    Planes2,
    /// The same with three: RGB pixels.
    Planes3,
    /// The same with four: RGBA pixels, 32-bit integers.
    Planes4,
    /// The same with eight: 64-bit integers.
    Planes8,
    /// Differences of bytes: grey pixels.
    Delta8,
    /// Differences of 16-bit words, in planes: audio, scans.
    Delta16,
    /// Differences of 32-bit words, in planes: smooth float32 fields.
    Delta32,
    /// Differences of 64-bit words, in planes: timestamps, smooth float64 fields.
    Delta64,
    /// 16-bit floats rotated so the exponent fills a byte, in planes: bfloat16 weights.
    Rotate16,
    /// The same for 32-bit floats: float32 weights.
    Rotate32,
    /// The same for 64-bit floats.
    Rotate64,
}

/// A filter with every detail settled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FilterParams {
    /// The bytes in a word, and so the number of planes.
    pub stride: usize,
    pub words: WordTransform,
    /// How many bytes come before the first word.
    pub lead: usize,
    /// Bit `n` is set if plane `n` holds differences.
    pub plane_deltas: u8,
}

/// The most planes there can be.
pub const MAX_STRIDE: usize = 8;

/// Every filter that is not a choice, as its stride and its treatment of words.
const KINDS: [(Filter, usize, WordTransform); 12] = [
    (Filter::None, 1, WordTransform::Kept),
    (Filter::Delta8, 1, WordTransform::Delta),
    (Filter::Planes2, 2, WordTransform::Kept),
    (Filter::Planes3, 3, WordTransform::Kept),
    (Filter::Planes4, 4, WordTransform::Kept),
    (Filter::Planes8, 8, WordTransform::Kept),
    (Filter::Delta16, 2, WordTransform::Delta),
    (Filter::Delta32, 4, WordTransform::Delta),
    (Filter::Delta64, 8, WordTransform::Delta),
    (Filter::Rotate16, 2, WordTransform::Rotated),
    (Filter::Rotate32, 4, WordTransform::Rotated),
    (Filter::Rotate64, 8, WordTransform::Rotated),
];

/// Buffers that reshaping reuses.
#[derive(Default)]
pub struct Scratch {
    words: Vec<u8>,
    planes: Vec<u8>,
}

impl FilterParams {
    pub const PLAIN: Self = Self::new(1, WordTransform::Kept);

    pub const fn new(stride: usize, words: WordTransform) -> Self {
        Self { stride, words, lead: 0, plane_deltas: 0 }
    }

    /// Whether some filter has this stride and this treatment of words.
    pub fn is_known(self) -> bool {
        KINDS.iter().any(|&(_, stride, words)| (stride, words) == (self.stride, self.words))
    }

    pub fn has_delta(self, plane: usize) -> bool {
        self.plane_deltas >> plane & 1 == 1
    }

    /// Where the whole words lie in `len` bytes. The bytes on either side are not reshaped.
    pub fn word_range(self, len: usize) -> std::ops::Range<usize> {
        self.lead..len - (len - self.lead) % self.stride
    }

    /// Reshapes whole words, of which there is at least one, and returns the planes end to end.
    /// [`Kernel::join_planes`] undoes it.
    pub fn apply<'a>(
        self,
        kernel: &dyn Kernel,
        bytes: &'a [u8],
        scratch: &'a mut Scratch,
    ) -> &'a [u8] {
        if self.words != WordTransform::Kept {
            let change =
                if self.words == WordTransform::Delta { Kernel::delta } else { Kernel::rotate };
            change(kernel, self.stride, bytes, ensure_len(&mut scratch.words, bytes.len()));
        }
        if self.stride == 1 {
            return if self.words == WordTransform::Kept {
                bytes
            } else {
                &scratch.words[..bytes.len()]
            };
        }
        let words =
            if self.words == WordTransform::Kept { bytes } else { &scratch.words[..bytes.len()] };
        let planes = ensure_len(&mut scratch.planes, bytes.len());
        kernel.split_planes(self.stride, words, planes);
        for (index, plane) in planes.chunks_mut(bytes.len() / self.stride).enumerate() {
            if self.has_delta(index) {
                let differences = ensure_len(&mut scratch.words, plane.len());
                kernel.delta(1, plane, differences);
                plane.copy_from_slice(differences);
            }
        }
        planes
    }
}

/// The name that `--filter` takes.
impl fmt::Display for FilterParams {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match (self.words, self.stride) {
            (WordTransform::Kept, 1) => write!(out, "none"),
            (WordTransform::Kept, stride) => write!(out, "planes{stride}"),
            (WordTransform::Delta, stride) => write!(out, "delta{}", 8 * stride),
            (WordTransform::Rotated, stride) => write!(out, "rotate{}", 8 * stride),
        }
    }
}
