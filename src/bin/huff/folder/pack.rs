//! Writing a folder as a tar stream. The same tree always gives the same bytes: members are in
//! order of name, and owners are left out unless they are to be preserved.
//!
//! As in tar, a member that cannot be read is reported, and the rest go on.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow, bail, ensure};

use super::content::{Content, SHRANK};
use super::describe::Describer;
use super::member::{Kind, Member};
use super::{BLOCK, LARGE_FILE, MAX_PATH, padding};
use crate::files::transfer;
use crate::files::walk::{Entry, Walk};
use crate::messages::{self, warn};
use crate::os::{self, Attributes, Audience, FileId, Keep, Links, Time};
use crate::progress::{self, Bar, TALLY};
use crate::report::Sizes;
use crate::text::escape_for_terminal;

/// Where the stream goes.
pub trait Sink: Write {
    fn write_large(&mut self, content: &mut (impl Read + Send)) -> io::Result<()> {
        io::copy(content, self).map(drop)
    }
}

impl Sink for BufWriter<File> {}

impl<W: Write + Send> Sink for huff::Encoder<W> {
    fn write_large(&mut self, content: &mut (impl Read + Send)) -> io::Result<()> {
        self.flush()?;
        Ok(self.copy_from(content).map(drop)?)
    }
}

/// What goes into an archive.
pub struct Plan {
    /// A folder that exists only in the archive, to hold several sources.
    pub made_up_root: Option<Member>,
    /// Each source's path, and its path in the archive.
    pub sources: Vec<(PathBuf, PathBuf)>,
    pub walk: Walk,
    /// The archive itself, in case it lies inside a source.
    pub left_out: Vec<FileId>,
    pub keep: Keep,
    /// Later times are stored as this one.
    pub latest: Option<Time>,
}

impl Plan {
    /// Writes the stream to `sink`, which messages call `label`. The compressed size is left at 0.
    /// Also returns who may read every member.
    pub fn pack(
        &self,
        sink: &mut impl Sink,
        label: &str,
        bar: Option<&Bar>,
    ) -> Result<(Sizes, Audience)> {
        let is_done = AtomicBool::new(false);
        let mut packer = Packer {
            plan: self,
            sink,
            describer: Describer::new(self.keep, self.latest),
            headers: Vec::new(),
            buffer: Vec::new(),
            written: HashMap::new(),
            real_sources: self
                .sources
                .iter()
                .filter_map(|(path, _)| path.canonicalize().ok())
                .collect(),
            links_out: None,
            file_bytes: 0,
            stream_bytes: 0,
        };
        let packed = std::thread::scope(|scope| {
            if bar.is_some() {
                let measure = || self.measure(&is_done).map(progress::set_total);
                // Without a thread, the bar only lacks the time left.
                let _ = std::thread::Builder::new().spawn_scoped(scope, measure);
            }
            let packed = packer.run();
            is_done.store(true, Ordering::Relaxed);
            packed
        });
        packed.map_err(|error| match error.downcast() {
            Ok(error) => anyhow!(transfer::write_error(error)).context(label.to_owned()),
            Err(error) => error,
        })?;
        progress::set_total(TALLY.counted(packer.stream_bytes));
        packer.warn_of_links_out();
        let (original, tar) = (packer.file_bytes, Some(packer.stream_bytes));
        Ok((Sizes { original, compressed: 0, tar }, packer.describer.audience()))
    }

    /// About how far the progress will go: the bytes of the files, and a header for each member.
    fn measure(&self, is_done: &AtomicBool) -> Result<u64> {
        let mut total = 0u64;
        for (path, _) in &self.sources {
            self.walk.run(path, &mut |entry| {
                ensure!(!is_done.load(Ordering::Relaxed), "too late");
                let file = entry.ok().filter(|entry| entry.kind.is_file());
                let size = file.and_then(|file| file.metadata().ok()).map_or(0, |file| file.len());
                total = total.saturating_add(size + BLOCK as u64);
                Ok(())
            })?;
        }
        Ok(total)
    }
}

struct Packer<'a, S> {
    plan: &'a Plan,
    sink: &'a mut S,
    describer: Describer,
    headers: Vec<u8>,
    buffer: Vec<u8>,
    /// The path in the archive of each file with several names that has been written.
    written: HashMap<FileId, PathBuf>,
    real_sources: Vec<PathBuf>,
    /// The first link that leads out of the sources, and how many there are.
    links_out: Option<(PathBuf, usize)>,
    file_bytes: u64,
    stream_bytes: u64,
}

/// Why a member is not in the archive as it should be.
enum Failure {
    Source(io::Error),
    Sink(io::Error),
}

impl<S: Sink> Packer<'_, S> {
    /// Fails only if the sink does.
    fn run(&mut self) -> Result<()> {
        let plan = self.plan;
        plan.made_up_root.iter().try_for_each(|root| self.write_headers(root))?;
        for (source, name) in &plan.sources {
            plan.walk.run(source, &mut |entry| {
                let Ok(entry) = entry.inspect_err(messages::error) else {
                    return Ok(());
                };
                let below = entry.path.strip_prefix(source).unwrap_or(entry.path);
                match self.append(&entry, name.iter().chain(below).collect()) {
                    Ok(()) => {}
                    Err(Failure::Sink(error)) => bail!(error),
                    Err(Failure::Source(error)) => {
                        let label = escape_for_terminal(entry.path);
                        messages::error(&anyhow!(error).context(format!("{label}: cannot read")));
                    }
                }
                Ok(())
            })?;
        }
        Ok(self.write(&[0; 2 * BLOCK])?)
    }

    fn append(&mut self, entry: &Entry, path: PathBuf) -> Result<(), Failure> {
        if path.as_os_str().len() > MAX_PATH {
            return Err(Failure::Source(io::Error::other("its path is over the limit of 16 KiB")));
        }
        let kind = if entry.kind.is_file() {
            return self.append_file(entry, path);
        } else if entry.kind.is_dir() {
            Kind::Folder
        } else if entry.kind.is_symlink() {
            self.check_link(entry.path);
            Kind::Symlink(entry.read_link().map_err(Failure::Source)?)
        } else {
            warn(entry.path, "skipped, because it is not a file, folder or link");
            return Ok(());
        };
        let attributes = Attributes::from(&entry.metadata().map_err(Failure::Source)?);
        let folder = entry.kind.is_dir().then(|| entry.open().ok()).flatten();
        let member = self.describer.member(path, kind, (entry.path, folder.as_ref()), attributes);
        self.write_headers(&member).map_err(Failure::Sink)
    }

    fn append_file(&mut self, entry: &Entry, path: PathBuf) -> Result<(), Failure> {
        let file = entry.open().map_err(Failure::Source)?;
        let before = file.metadata().map_err(Failure::Source)?;
        if !before.is_file() {
            return Err(Failure::Source(io::Error::other("it is no longer a regular file")));
        }
        let (attributes, id) = (Attributes::from(&before), FileId::of_file(&file, &before));
        if id.is_some_and(|id| self.plan.left_out.contains(&id)) {
            return Ok(());
        }
        let mut member =
            self.describer.member(path, Kind::File, (entry.path, Some(&file)), attributes);
        let shared = id.filter(|_| os::has_hard_links(&before));
        if let Some(first) = shared.and_then(|id| self.written.get(&id)) {
            member.kind = Kind::HardLink(first.clone());
            TALLY.add_uncounted(-(before.len() as i64));
            return self.write_headers(&member).map_err(Failure::Sink);
        }

        let mut buffer = std::mem::take(&mut self.buffer);
        let mut content =
            Content::new(&file, before.len(), &mut buffer).map_err(Failure::Source)?;
        (member.size, member.is_hard_linked) = (content.size, shared.is_some());
        self.write_file(&member, &mut content).map_err(Failure::Sink)?;
        let failure = content.failure;
        self.buffer = buffer;
        self.written.extend(shared.map(|id| (id, member.path)));

        if let Some(error) = failure {
            return Err(Failure::Source(io::Error::other(format!(
                "{error}; the rest is stored as zeros"
            ))));
        }
        let after = file.metadata().map_err(Failure::Source)?;
        if after.len() < before.len() && member.size < before.len() {
            return Err(Failure::Source(io::Error::other(SHRANK)));
        } else if os::has_changed(&before, &after) {
            warn(entry.path, "it changed while it was being read");
        }
        Ok(())
    }

    fn write_file(&mut self, member: &Member, content: &mut Content) -> io::Result<()> {
        self.write_headers(member)?;
        if member.size >= LARGE_FILE {
            self.sink.write_large(content)?;
        } else {
            let buffer = &mut self.headers;
            content.read_to_end(buffer)?;
            self.sink.write_all(buffer)?;
            buffer.clear();
        }
        self.file_bytes += member.size;
        self.stream_bytes += member.size;
        self.write(&[0; BLOCK][..padding(member.size) as usize])
    }

    fn write_headers(&mut self, member: &Member) -> io::Result<()> {
        let bytes = &mut self.headers;
        member.write_headers(bytes);
        self.sink.write_all(bytes)?;
        self.stream_bytes += bytes.len() as u64;
        TALLY.add_uncounted(bytes.len() as i64 - BLOCK as i64);
        bytes.clear();
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.stream_bytes += bytes.len() as u64;
        TALLY.add_uncounted(bytes.len() as i64);
        self.sink.write_all(bytes)
    }

    fn check_link(&mut self, link: &Path) {
        let is_inside =
            |target: PathBuf| self.real_sources.iter().any(|source| target.starts_with(source));
        if self.plan.walk.links == Links::Follow {
            warn(link, "stored as a link, because it leads nowhere or in a circle");
        } else if link.canonicalize().is_ok_and(|target| !is_inside(target)) {
            self.links_out.get_or_insert_with(|| (link.to_owned(), 0)).1 += 1;
        }
    }

    fn warn_of_links_out(&self) {
        if let Some((first, count)) = &self.links_out {
            let links = match count {
                1 => "this link leads".to_owned(),
                _ => format!("this link and {} more lead", count - 1),
            };
            let advice = "so the data is not in the archive; --dereference would store it";
            warn(first, &format!("{links} out of the folder, {advice}"));
        }
    }
}
