//! The operations of a [`Kernel`](crate::kernel::Kernel), each written once for all back ends.
//!
//! Every entry point takes the back end first, and is always inlined, so that it is compiled anew
//! with that CPU's instructions. Some need no more than that, and ignore the argument.

pub mod anchors;
pub mod branches;
pub mod changes;
pub mod columns;
pub mod copy;
pub mod count;
pub mod decimals;
pub mod find;
pub mod integers;
pub mod node_order;
pub mod numbers;
pub mod planes;
pub mod ranks;
pub mod repeats;
pub mod residuals;
pub mod survey;
pub mod text;
pub mod words;

/// Input and output are fetched this far ahead, so that the next chunk finds them in the cache.
const PREFETCH_DISTANCE: usize = 32 << 10;

/// The start of `items`, with zeros after it if it is short.
#[inline(always)]
pub fn padded<T: Copy + Default, const LEN: usize>(items: &[T]) -> [T; LEN] {
    let mut copy = [T::default(); LEN];
    let len = items.len().min(LEN);
    copy[..len].copy_from_slice(&items[..len]);
    copy
}

/// Runs `$body` with the value of `$number` as the constant `$name`.
macro_rules! with_const {
    ($name:ident = $number:expr, [$($choice:literal),*], $body:expr) => {
        match $number {
            $($choice => {
                const $name: usize = $choice;
                $body
            })*
            other => panic!("no kernel for a width of {other}"),
        }
    };
}
use with_const;
