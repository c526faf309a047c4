//! Little-endian words of any width behind one trait.

use std::ops::{BitAnd, BitOr, Not};

/// An unsigned integer of 1, 2, 4 or 8 bytes. All arithmetic wraps.
pub trait Word: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    const BYTES: usize;
    fn read(bytes: &[u8]) -> Self;
    fn write(self, bytes: &mut [u8]);
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    /// Maps 0, -1, 1, -2 ... to 0, 1, 2, 3 ..., so small differences have zero high bytes.
    fn zigzag(self) -> Self;
    fn unzigzag(self) -> Self;
    fn rotated_left(self) -> Self;
    fn rotated_right(self) -> Self;
    fn shifted_left(self, bits: u32) -> Self;
    fn shifted_right(self, bits: u32) -> Self;
    fn swapped(self) -> Self;
    fn widened(self) -> u64;
    fn narrowed(number: u64) -> Self;
}

macro_rules! impl_word {
    ($($word:ty),*) => {$(
        impl Word for $word {
            const BYTES: usize = size_of::<Self>();
            #[inline(always)]
            fn read(bytes: &[u8]) -> Self {
                Self::from_le_bytes(bytes.as_chunks().0[0])
            }
            #[inline(always)]
            fn write(self, bytes: &mut [u8]) {
                bytes.as_chunks_mut().0[0] = self.to_le_bytes();
            }
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }
            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
            #[inline(always)]
            fn zigzag(self) -> Self {
                (self << 1) ^ (self >> (Self::BITS - 1)).wrapping_neg()
            }
            #[inline(always)]
            fn unzigzag(self) -> Self {
                (self >> 1) ^ (self & 1).wrapping_neg()
            }
            #[inline(always)]
            fn rotated_left(self) -> Self {
                self.rotate_left(1)
            }
            #[inline(always)]
            fn rotated_right(self) -> Self {
                self.rotate_right(1)
            }
            #[inline(always)]
            fn shifted_left(self, bits: u32) -> Self {
                self.wrapping_shl(bits)
            }
            #[inline(always)]
            fn shifted_right(self, bits: u32) -> Self {
                self.wrapping_shr(bits)
            }
            #[inline(always)]
            fn swapped(self) -> Self {
                self.swap_bytes()
            }
            #[inline(always)]
            fn widened(self) -> u64 {
                self.into()
            }
            #[inline(always)]
            fn narrowed(number: u64) -> Self {
                number as Self
            }
        }
    )*};
}
impl_word!(u8, u16, u32, u64);

#[inline(always)]
pub fn map_in_place<W: Word>(bytes: &mut [u8], change: impl Fn(W) -> W) {
    for word in bytes.chunks_exact_mut(W::BYTES) {
        change(W::read(word)).write(word);
    }
}
