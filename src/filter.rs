//! The filters: reversible ways to reshape numbers before they are coded.

pub use crate::kernel::WordTransform;

/// The one list of filters. Each has its name, its stride and its transform.
macro_rules! filters {
    ($($(#[$doc:meta])* $filter:ident = $name:literal, $stride:literal, $transform:ident;)*) => {
        /// How the bytes are reshaped before they are coded. Words are little-endian, and may start
        /// at any offset.
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Filter {
            /// Choose from the content.
            #[default]
            Auto,
            $($(#[$doc])* $filter,)*
        }

        /// Every filter, with the name that `--filter` takes.
        pub const FILTERS: &[(&str, Filter)] = &[("auto", Filter::Auto), $(($name, Filter::$filter)),*];

        impl Filter {
            /// Its stride and transform, unless those are to be chosen.
            pub(crate) fn params(self) -> Option<FilterParams> {
                match self {
                    Self::Auto => None,
                    $(Self::$filter => Some(FilterParams::new($stride, WordTransform::$transform)),)*
                }
            }
        }
    };
}

filters! {
    /// Leave the bytes as they are.
    None = "none", 1, Kept;
    /// Two byte planes, each with a delta if that helps: float16.
    Planes2 = "planes2", 2, Kept;
    /// The same with three: RGB pixels.
    Planes3 = "planes3", 3, Kept;
    /// The same with four: RGBA pixels, 32-bit integers.
    Planes4 = "planes4", 4, Kept;
    /// The same with eight: 64-bit integers.
    Planes8 = "planes8", 8, Kept;
    /// Differences of bytes: grey pixels.
    Delta8 = "delta8", 1, Delta;
    /// Differences of 16-bit words, in planes: audio, scans.
    Delta16 = "delta16", 2, Delta;
    /// Differences of 32-bit words, in planes: smooth float32 fields.
    Delta32 = "delta32", 4, Delta;
    /// Differences of 64-bit words, in planes: timestamps, smooth float64 fields.
    Delta64 = "delta64", 8, Delta;
    /// 16-bit floats rotated so the exponent fills a byte, in planes: bfloat16 weights.
    Rotate16 = "rotate16", 2, Rotated;
    /// The same for 32-bit floats: float32 weights.
    Rotate32 = "rotate32", 4, Rotated;
    /// The same for 64-bit floats.
    Rotate64 = "rotate64", 8, Rotated;
}

/// The most planes there can be.
pub const MAX_STRIDE: usize = 8;

/// A filter with every detail settled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct FilterParams {
    /// The bytes in a word, and so the number of planes.
    pub stride: usize,
    pub transform: WordTransform,
    /// How many bytes come before the first word.
    pub lead: usize,
    /// Bit `n` is set if plane `n` holds differences.
    pub plane_deltas: u8,
}

impl FilterParams {
    pub const PLAIN: Self = Self::new(1, WordTransform::Kept);

    pub const fn new(stride: usize, transform: WordTransform) -> Self {
        Self { stride, transform, lead: 0, plane_deltas: 0 }
    }

    /// The name of the filter with this stride and transform, if there is one.
    pub fn name(self) -> Option<&'static str> {
        let bare = Some(Self::new(self.stride, self.transform));
        FILTERS.iter().find(|(_, filter)| filter.params() == bare).map(|&(name, _)| name)
    }

    pub fn has_delta(self, plane: usize) -> bool {
        self.plane_deltas >> plane & 1 == 1
    }

    /// Where the whole words lie in `len` bytes. The bytes on either side are not reshaped.
    pub fn word_range(self, len: usize) -> std::ops::Range<usize> {
        self.lead..len - (len - self.lead) % self.stride
    }
}
