//! From bytes to bits and back. Each coder is written once, for all kernels.

pub mod adaptive;
pub mod bits;
pub mod node_order;
pub mod symbol_order;

use crate::error::Damage;

const BITS_RUN_OUT: Damage = Damage::new("the code bits run out before the last byte");
const BITS_LEFT_OVER: Damage = Damage::new("the code bits do not end where the header says");
const PADDING_NOT_ZERO: Damage = Damage::new("a pad bit is not zero");
