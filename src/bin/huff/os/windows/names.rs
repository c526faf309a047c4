//! The names that Windows would take for something other than a file of that name.

use std::io;
use std::os::windows::ffi::OsStrExt;
use std::path::{Component, Path, Prefix};

const IS_DEVICE: &str = "Windows keeps that name for a device";
const LOSES_END: &str = "Windows would drop the dot or space that a name ends in";

/// With any extension and in any case, these mean devices. So do `COM` and `LPT` with a digit.
const DEVICES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];

/// Why a `path` from an archive, whose names lie between slashes, cannot be made here.
pub fn flaw_in_path(path: &[u8]) -> Option<&'static str> {
    let Ok(path) = str::from_utf8(path) else {
        return Some("its name is not UTF-8");
    };
    // Those two are judged as on any system.
    path.split('/').filter(|&name| name != "." && name != "..").find_map(flaw_in_name)
}

fn flaw_in_name(name: &str) -> Option<&'static str> {
    let stem = name.split('.').next().unwrap_or(name).trim_end_matches(' ').to_ascii_uppercase();
    let number = stem.strip_prefix("COM").or(stem.strip_prefix("LPT")).unwrap_or_default();
    let is_port = number.chars().count() == 1 && "0123456789¹²³".contains(number);
    if name.contains(|letter| letter < ' ' || r#"\:*?"<>|"#.contains(letter)) {
        Some(r#"Windows allows no control character in a name, and none of \ : * ? " < > |"#)
    } else if name.ends_with(['.', ' ']) {
        Some(LOSES_END)
    } else {
        (is_port || DEVICES.contains(&&*stem)).then_some(IS_DEVICE)
    }
}

/// Whether `path` names a device or a pipe. Nothing is opened, since that would use up a pipe's
/// connection. The versions of Windows differ on names such as `nul.txt`, so this one is asked.
pub fn is_device_name(path: &Path) -> bool {
    let full = std::path::absolute(path).unwrap_or_default();
    let Some(Component::Prefix(prefix)) = full.components().next() else {
        return false;
    };
    // `\\.\C:` is a volume, but `\\.\C:\` is the top folder on it.
    let is_bare = prefix.as_os_str() == full.as_os_str();
    match prefix.kind() {
        Prefix::DeviceNS(name) | Prefix::Verbatim(name) => {
            is_bare || name.eq_ignore_ascii_case("pipe")
        }
        Prefix::UNC(_, share) | Prefix::VerbatimUNC(_, share) => share.eq_ignore_ascii_case("pipe"),
        Prefix::VerbatimDisk(_) => is_bare,
        Prefix::Disk(_) => false,
    }
}

/// Why no other program would find a new file or folder at `path`. Through an open folder, Windows
/// would make it all the same.
pub fn flaw_in_target(path: &Path) -> Option<&'static str> {
    if is_device_name(path) {
        return Some(IS_DEVICE);
    }
    let name = path.file_name()?;
    let is_cut = std::path::absolute(path).is_ok_and(|full| full.file_name() != Some(name));
    is_cut.then_some(LOSES_END)
}

/// `path` as the system's calls take it at any length: whole, after `\\?\`, and with a zero at its end.
pub(super) fn to_wide(path: &Path) -> io::Result<Vec<u16>> {
    let full = std::path::absolute(path)?;
    let kind = match full.components().next() {
        Some(Component::Prefix(prefix)) => Some(prefix.kind()),
        _ => None,
    };
    let (old_start, new_start) = match kind {
        Some(Prefix::Disk(_)) => ("", r"\\?\"),
        Some(Prefix::UNC(..)) => (r"\\", r"\\?\UNC\"),
        Some(Prefix::DeviceNS(_)) => (r"\\.\", r"\\?\"),
        _ => ("", ""),
    };
    Ok(new_start
        .encode_utf16()
        .chain(full.as_os_str().encode_wide().skip(old_start.len()))
        .chain([0])
        .collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_path_gets_the_prefix_for_long_ones() {
        for (path, long) in [
            ("C:/a/../b", r"\\?\C:\b"),
            (r"\\server\share\a", r"\\?\UNC\server\share\a"),
            (r"\\.\C:\a", r"\\?\C:\a"),
            (r"\\?\C:\a.", r"\\?\C:\a."),
        ] {
            let wide = to_wide(Path::new(path)).unwrap();
            assert_eq!(String::from_utf16_lossy(&wide), format!("{long}\0"));
        }
    }

    #[test]
    fn devices_and_pipes_are_known_by_name() {
        let pipes = [r"\\.\pipe\a", "//./PIPE/a/b", r"\\?\pipe\a", r"\\server\pipe\a"];
        let devices = ["NUL", "nul:", r".\Con", "CONIN$", r"\\.\COM12", r"\\.\C:", r"\\?\C:"];
        for path in pipes.into_iter().chain(devices) {
            assert!(is_device_name(Path::new(path)), "{path}");
        }
        let plain = ["", "null", r"pipe\a", "C:", r"\\server\share\pipe"];
        let prefixed = [r"\\.\C:\", r"\\.\C:\a", r"\\?\C:\nul", r"\\?\Volume{1}\a"];
        for path in plain.into_iter().chain(prefixed) {
            assert!(!is_device_name(Path::new(path)), "{path}");
        }
    }
}
