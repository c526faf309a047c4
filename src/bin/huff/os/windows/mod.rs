//! Windows.
//!
//! Files are read rather than mapped, an interrupt can leave a temporary file behind, and a mode
//! is only "read-only" or not. There are no owners, ACLs or extended attributes.

mod names;

use std::ffi::{OsStr, OsString};
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

pub use names::flaw_in_path;
use walkdir::OpenOptions;
use walkdir::cursor::Dir;
use walkdir::os::windows::{MetadataExt, OpenOptionsExt as _};

use super::{Attributes, Links, Node, OpenFolder, Role, Time};

pub fn prepare_process() {}

/// The shell leaves wildcards to the program. Those in quotes stay as they are.
pub fn arguments() -> Vec<OsString> {
    wild::args_os().collect()
}

/// The numbers of the volume and of the file. The standard library's metadata has neither.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(u64, u64);

impl FileId {
    pub fn of_file(file: &File, _metadata: &Metadata) -> Option<Self> {
        let about = winapi_util::file::information(file).ok()?;
        Some(Self(about.volume_serial_number(), about.file_index()))
    }

    pub fn of_path(path: &Path, _metadata: &Metadata) -> Option<Self> {
        Self::of_entry(&walkdir::metadata(path).ok()?)
    }

    fn of_entry(metadata: &walkdir::Metadata) -> Option<Self> {
        Some(Self(metadata.volume_serial_number()?.into(), metadata.file_index()?))
    }

    pub fn device(self) -> u64 {
        self.0
    }
}

macro_rules! attributes_from {
    ($($metadata:ty => $id:expr),*) => {$(
        impl From<&$metadata> for Attributes {
            fn from(metadata: &$metadata) -> Self {
                let modified = metadata.modified().unwrap_or(UNIX_EPOCH);
                let age = modified.duration_since(UNIX_EPOCH).unwrap_or_default();
                let mode = if metadata.is_dir() { 0o755 } else { 0o644 };
                Self {
                    id: $id(metadata),
                    mode: if metadata.permissions().readonly() { mode & !0o222 } else { mode },
                    time: (age.as_secs() as i64, age.subsec_nanos()),
                    user: None,
                    group: None,
                }
            }
        }
    )*};
}
attributes_from!(Metadata => |_| None, walkdir::Metadata => FileId::of_entry);

pub fn has_changed(before: &Metadata, after: &Metadata) -> bool {
    (before.len(), before.modified().ok()) != (after.len(), after.modified().ok())
}

pub fn has_hard_links(_metadata: &Metadata) -> bool {
    false
}

pub fn has_holes(_metadata: &Metadata) -> bool {
    false
}

pub fn is_storage(_metadata: &Metadata) -> bool {
    false
}

pub fn is_read_once(_metadata: &Metadata) -> bool {
    false
}

pub fn as_file(stream: impl AsHandle) -> io::Result<File> {
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn grow_pipe_buffer(_pipe: &File) {}

pub fn wait_for_input(_file: &File, _patience: Duration) -> bool {
    true
}

pub fn write_waiting<S>(mut stream: &S, bytes: &[u8]) -> io::Result<usize>
where
    for<'a> &'a S: Write,
{
    let count = stream.write(bytes)?;
    stream.flush().map(|()| count)
}

pub fn close(_file: File) -> io::Result<()> {
    Ok(())
}

pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub fn prepare_for_sync(file: &File) -> io::Result<()> {
    sync(file)
}

pub fn umask() -> u32 {
    0
}

pub const HAS_ACLS: bool = false;

pub fn name_of_account(_role: Role, _id: u32) -> Option<String> {
    None
}

pub fn id_of_account(_role: Role, _name: &str) -> Option<u32> {
    None
}

pub fn set_owner(_file: &File, _user: Option<u32>, _group: Option<u32>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

impl Node<'_> {
    pub(super) fn xattr_names(self) -> io::Result<Vec<OsString>> {
        Ok(Vec::new())
    }

    pub(super) fn xattr(self, _name: &OsStr) -> io::Result<Option<Vec<u8>>> {
        Ok(None)
    }

    pub(super) fn set_xattr(self, _name: &OsStr, _value: &[u8]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn remove_xattr(self, _name: &OsStr) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

pub fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(mode & 0o200 == 0);
    file.set_permissions(permissions)
}

pub fn set_time(file: &File, (seconds, nanoseconds): Time) -> io::Result<()> {
    UNIX_EPOCH
        .checked_add(Duration::new(seconds.max(0) as u64, nanoseconds))
        .map_or(Ok(()), |time| file.set_modified(time))
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub fn read_options(_links: Links) -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true);
    options
}

/// Junctions count as links.
pub fn open_dir(open: impl Fn(&OpenOptions) -> io::Result<Dir>, links: Links) -> io::Result<Dir> {
    const OPEN_REPARSE_POINT: u32 = 0x0020_0000;
    if matches!(links, Links::Follow) {
        return open(&read_options(links));
    }
    let dir = open(read_options(links).custom_flags(OPEN_REPARSE_POINT))?;
    if dir.self_metadata()?.is_dir() { Ok(dir) } else { Err(io::ErrorKind::NotADirectory.into()) }
}

pub fn read_link(_folder: Option<&Dir>, path: &Path) -> io::Result<PathBuf> {
    path.read_link()
}

pub fn is_bad_name(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::InvalidFilename
}

/// The standard library cannot set the time of a link here, nor sync a folder.
impl OpenFolder {
    /// Relative to a handle, a dot is no name.
    pub(super) fn reopen(&self) -> io::Result<Dir> {
        Dir::open(Path::new(".").join(&self.path))
    }

    pub fn create_file(&self, name: &OsStr) -> io::Result<File> {
        self.dir.open_file_with(name, OpenOptions::new().read(true).write(true).create_new(true))
    }

    pub fn create_folder(&self, name: &OsStr) -> io::Result<()> {
        self.dir.create_dir(name)
    }

    pub fn create_symlink(&self, name: &OsStr, target: &Path) -> io::Result<()> {
        let target = PathBuf::from(target.to_string_lossy().replace('/', "\\"));
        std::os::windows::fs::symlink_file(target, self.path.join(name))?;
        // Wine says that it has made one, and has not.
        self.find(name)?.map(drop).ok_or(io::Error::other("this system makes no symbolic links"))
    }

    pub fn hard_link(&self, name: &OsStr, (to, new_name): (&Self, &OsStr)) -> io::Result<()> {
        fs::hard_link(self.path.join(name), to.path.join(new_name))
    }

    pub(super) fn rename_exclusively(&self, _name: &OsStr, _to: (&Self, &OsStr)) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn set_symlink_time(&self, _name: &OsStr, _time: Time) -> io::Result<()> {
        Ok(())
    }

    pub fn set_mode(&self, _mode: u32) -> io::Result<()> {
        Ok(())
    }

    pub fn as_file(&self) -> io::Result<File> {
        // FILE_READ_ATTRIBUTES with FILE_WRITE_ATTRIBUTES, and FILE_FLAG_BACKUP_SEMANTICS.
        const ATTRIBUTES_ONLY: u32 = 0x180;
        const MAY_BE_FOLDER: u32 = 0x0200_0000;
        let path = self.path.join(".");
        File::options().access_mode(ATTRIBUTES_ONLY).custom_flags(MAY_BE_FOLDER).open(path)
    }

    pub(super) fn set_symlink_owner(
        &self,
        _name: &OsStr,
        _user: Option<u32>,
        _group: Option<u32>,
    ) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(super) fn fixed_path(&self, name: &OsStr) -> PathBuf {
        self.path.join(name)
    }

    pub fn sync(&self, _neighbour: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn sync_file_system(&self) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

pub struct Mapping;

impl Mapping {
    pub fn new(_size: u64) -> Self {
        Self
    }

    pub fn size(&self) -> u64 {
        0
    }

    pub fn read_at(
        &mut self,
        _file: &File,
        _position: u64,
        _out: &mut [u8],
    ) -> Option<io::Result<usize>> {
        None
    }
}

pub struct RemoveOnSignal;

impl RemoveOnSignal {
    pub fn new(_folder: &OpenFolder, _name: &OsStr) -> Self {
        Self
    }
}

pub struct DeferSignals;

impl DeferSignals {
    pub fn new() -> Self {
        Self
    }
}

pub fn interrupted() -> bool {
    false
}
