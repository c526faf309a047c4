//! A member of a folder, as a line of text and as JSON.

use super::date::Date;
use crate::folder::member::{Kind, Member};
use crate::text::{escape_for_terminal, json_string};

/// The size stands under the heading "original", and all else under "name".
pub fn line(Member { path, kind, size, mode, time, .. }: &Member, is_dated: bool) -> String {
    let target = match kind {
        Kind::Symlink(target) => format!(" -> {}", escape_for_terminal(target)),
        Kind::HardLink(target) => format!(" (hard link to {})", escape_for_terminal(target)),
        Kind::Folder => "/".to_owned(),
        Kind::File | Kind::Other => String::new(),
    };
    // The formatter pads a character at a time, which would take a tenth of a long listing's time.
    const TO_NAME: &str = "                                      ";
    let (size, path) = (size.to_string(), escape_for_terminal(path));
    let indent = &TO_NAME[..14usize.saturating_sub(size.len())];
    let date = if is_dated { Date::new(time.0).in_full() + "  " } else { String::new() };
    [indent, &size, TO_NAME, &format!("{mode:04o}  "), &date, &path, &target, "\n"].concat()
}

pub fn json(Member { path, kind, size, time, .. }: &Member, is_dated: bool) -> String {
    let mtime = if is_dated { format!(r#","mtime":{}"#, time.0) } else { String::new() };
    format!(r#"{{"path":{},"type":"{}","bytes":{size}{mtime}}}"#, json_string(path), kind.name())
}
