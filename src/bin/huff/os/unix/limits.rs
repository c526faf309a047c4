//! The limits that the system puts on this process's memory.

use std::fs;
use std::path::Path;

use nix::sys::resource::{Resource, getrlimit, setrlimit};

use crate::os::GroupLimit;

/// Whether [`lower_memory_limit`] has any effect. Other systems leave mappings out of the count.
pub const CAN_LIMIT_MEMORY: bool = cfg!(target_os = "linux");

/// The lesser of `ulimit -d` and `ulimit -v`.
pub fn memory_limit() -> u64 {
    let soft = |resource| getrlimit(resource).map_or(u64::MAX, |(soft, _)| widen(soft));
    soft(Resource::RLIMIT_DATA).min(soft(Resource::RLIMIT_AS))
}

/// Makes allocations fail beyond `bytes`.
pub fn lower_memory_limit(bytes: u64) {
    if let Ok((soft, hard)) = getrlimit(Resource::RLIMIT_DATA)
        && bytes < widen(soft)
    {
        // Any process may lower its own.
        let _ = setrlimit(Resource::RLIMIT_DATA, bytes as _, hard);
    }
}

/// The type of a limit differs between systems.
fn widen(limit: impl TryInto<u64>) -> u64 {
    limit.try_into().unwrap_or(u64::MAX)
}

/// The least limits of its cgroup and of those above, in either version. A container may see its own
/// group at the root, under a path that leads nowhere, so a missing folder is passed over.
pub fn group_memory_limit() -> GroupLimit {
    let mut least = GroupLimit::NONE;
    for line in fs::read_to_string("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, path, limit_of): (_, _, fn(&Path) -> _) =
            match *Vec::from_iter(line.splitn(3, ':')) {
                [_, "", path] => ("/sys/fs/cgroup", path, version_2),
                [_, names, path] if names.split(',').any(|name| name == "memory") => {
                    ("/sys/fs/cgroup/memory", path, version_1)
                }
                _ => continue,
            };
        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let limit = limit_of(&Path::new(root).join(group)).unwrap_or(GroupLimit::NONE);
            least.resident = least.resident.min(limit.resident);
            least.with_swap = least.with_swap.min(limit.with_swap);
        }
    }
    least
}

fn version_1(group: &Path) -> Option<GroupLimit> {
    /// It writes "none" as a number just below 2^63.
    const NONE_FROM: u64 = 1 << 62;
    let resident = number_in(&group.join("memory.limit_in_bytes")).filter(|&it| it < NONE_FROM)?;
    let both = number_in(&group.join("memory.memsw.limit_in_bytes")).unwrap_or(u64::MAX);
    Some(GroupLimit { resident, with_swap: both.min(resident.saturating_add(system_swap())) })
}

fn version_2(group: &Path) -> Option<GroupLimit> {
    let resident = number_in(&group.join("memory.max"))?;
    let swap = number_in(&group.join("memory.swap.max")).unwrap_or(u64::MAX);
    Some(GroupLimit { resident, with_swap: resident.saturating_add(swap.min(system_swap())) })
}

fn number_in(file: &Path) -> Option<u64> {
    fs::read_to_string(file).ok()?.trim().parse().ok()
}

fn system_swap() -> u64 {
    #[cfg(target_os = "linux")]
    if let Ok(system) = nix::sys::sysinfo::sysinfo() {
        return system.swap_total();
    }
    u64::MAX
}
