//! The functions that other languages call, each set behind a feature.
#![allow(unsafe_code)]

#[cfg(feature = "capi")]
mod c;
#[cfg(feature = "hdf5")]
mod hdf5;
#[cfg(feature = "wasm")]
mod wasm;
