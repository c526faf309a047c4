//! A host that has changed how the CPU does floating point.
#![allow(unsafe_code)]

use std::ffi::c_int;

use huff::Options;

use crate::samples;

unsafe extern "C" {
    fn fesetround(mode: c_int) -> c_int;
    safe fn fegetround() -> c_int;
}

/// What C's three directed rounding modes are multiples of.
const MODE_STEP: c_int = if cfg!(target_arch = "aarch64") { 0x40_0000 } else { 0x400 };

#[test]
fn the_rounding_mode_changes_no_byte_and_is_given_back() {
    let tenths = (0..60_000).flat_map(|n| ((n * 37 % 9001) as f32 / 10.0).to_le_bytes()).collect();
    for original in [samples::prices(30_000), tenths, samples::walk(200_000, 2, 300.0)] {
        for options in [1, 9].map(|level| Options::new().level(level)) {
            let packed = huff::compress(&original, &options).unwrap();
            for mode in [1, 2, 3].map(|step| step * MODE_STEP) {
                // SAFETY: until it is set back, only huff computes with floats on this thread.
                assert_eq!(unsafe { fesetround(mode) }, 0);
                let again = huff::compress(&original, &options);
                let (restored, after) = (huff::decompress(&packed, &options), fegetround());
                // SAFETY: this is the mode that Rust assumes.
                unsafe { fesetround(0) };
                assert!(
                    again.unwrap() == packed && restored.unwrap() == original,
                    "mode {mode:#x}"
                );
                assert_eq!(after, mode);
            }
        }
    }
}
