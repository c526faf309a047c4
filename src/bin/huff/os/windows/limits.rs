//! Limits on memory. Those of a job object are not read, and none is set.

use crate::os::GroupLimit;

pub const CAN_LIMIT_MEMORY: bool = false;

pub fn memory_limit() -> u64 {
    u64::MAX
}

pub fn lower_memory_limit(_bytes: u64) {}

pub fn group_memory_limit() -> GroupLimit {
    GroupLimit::NONE
}
