//! The back end for any CPU, which replaces none of the [`SimdOps`].

use crate::kernel::simd::SimdOps;

#[derive(Clone, Copy)]
pub struct Portable;

impl SimdOps for Portable {}

crate::kernel::dispatch::impl_kernel!(Portable, "portable", #[inline]);
