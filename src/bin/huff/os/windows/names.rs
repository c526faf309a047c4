//! The names that Windows would take for something other than a file of that name.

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
        Some("Windows would drop the dot or space that a name ends in")
    } else {
        (is_port || DEVICES.contains(&&*stem)).then_some("Windows keeps that name for a device")
    }
}
