//! Whether a symbolic link leads to a folder, which Windows must be told and tar does not record.
//!
//! The system is not asked to follow the link. It cannot pass through one that is not marked yet, and
//! a target such as `\\host\share` would have it log in to a host of the archive's choosing.

use std::path::{Component, Path, PathBuf, Prefix, is_separator};

use crate::files::folder_of;
use crate::os;

/// As many as Windows follows in one path. This ends a circle.
const MOST_LINKS: u32 = 63;

/// A link that leads nowhere counts as one to a folder if its target ends in a slash.
pub fn leads_to_folder(link: &Path) -> bool {
    let (Ok(link), Ok(target)) = (std::path::absolute(link), link.read_link()) else {
        return false;
    };
    let mut links_left = MOST_LINKS;
    target.to_string_lossy().ends_with(is_separator)
        || enter(folder_of(&link).to_owned(), &target, &mut links_left).is_some()
}

/// The folder that `target` leads to from `folder`, found one name at a time.
fn enter(mut folder: PathBuf, target: &Path, links_left: &mut u32) -> Option<PathBuf> {
    for part in target.components() {
        match part {
            Component::Prefix(prefix) if !is_drive(prefix.kind()) => return None,
            Component::Normal(name) => {
                let next = Some(folder.join(name)).filter(|next| !os::is_device_name(next))?;
                let found = next.symlink_metadata().ok()?;
                folder = if found.is_symlink() {
                    *links_left = links_left.checked_sub(1)?;
                    enter(folder, &next.read_link().ok()?, links_left)?
                } else {
                    found.is_dir().then_some(next)?
                };
            }
            _ => folder.push(part),
        }
    }
    Some(folder)
}

fn is_drive(prefix: Prefix) -> bool {
    matches!(prefix, Prefix::Disk(_) | Prefix::VerbatimDisk(_))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Wine makes no links, so this runs where they have no kinds.
    #[test]
    #[cfg(unix)]
    fn a_link_is_followed_through_other_links() {
        let top = tempfile::tempdir().unwrap();
        let at = |name: &str| top.path().join(name);
        std::fs::create_dir_all(at("a/b")).unwrap();
        std::fs::write(at("a/file"), "").unwrap();
        let to_folders = [
            ("plain", "a"),
            ("deep", "./a/b"),
            ("a/b/up", "../.."),
            ("chain", "plain"),
            ("through", "chain/b/up/a"),
            ("absolute", top.path().to_str().unwrap()),
            ("slash", "missing/"),
        ];
        let others = [
            ("to_file", "plain/file"),
            ("past_file", "a/file/.."),
            ("dangling", "missing"),
            ("a/elsewhere", "a"),
            ("circle", "circle/circle"),
        ];
        for (link, target) in to_folders.iter().chain(&others) {
            std::os::unix::fs::symlink(target, at(link)).unwrap();
        }
        for (link, _) in to_folders {
            assert!(leads_to_folder(&at(link)), "{link}");
        }
        for (link, _) in others {
            assert!(!leads_to_folder(&at(link)), "{link}");
        }
    }

    #[test]
    #[cfg(windows)]
    fn only_a_target_on_a_drive_is_looked_at() {
        let here = std::env::current_dir().unwrap();
        let is_entered = |target| enter(here.clone(), Path::new(target), &mut 0).is_some();
        for target in [r"C:\windows", r"\\?\C:\windows", ".."] {
            assert!(is_entered(target), "{target}");
        }
        // The first is a folder, but the prefix could as well lead to a host.
        for target in [r"\\.\C:\windows", r"\??\C:\windows", "NUL"] {
            assert!(!is_entered(target), "{target}");
        }
    }
}
