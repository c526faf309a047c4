//! `huff bench`

mod charts;
mod contender;
mod entry;
mod export;
mod in_memory;
mod measurement;
mod process;
mod results;
mod start_up;
mod tables;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use contender::{Contender, Runner};
pub use entry::Entry;
use measurement::Measurement;
use results::{FileRow, Results};
use tables::Section;

use crate::args::Bench;
use crate::files::input::{Access, Input};
use crate::files::walk::Walk;
use crate::messages::{self, print};
use crate::progress::Steps;
use crate::render::page;
use crate::text::escape_for_terminal;

pub fn run(args: &Bench) -> Result<()> {
    let paths: Vec<_> = args.paths.iter().flat_map(|path| Walk::default().files(path)).collect();
    ensure!(
        !paths.is_empty(),
        "{}: holds no files to measure",
        escape_for_terminal(&args.paths[0])
    );
    let inputs = paths.iter().flatten().chain(&args.shared.table);
    let page = page::create(&args.page, inputs.map(PathBuf::as_path))?;
    let Some(results) = measure_all(paths, Contender::all(args)?) else {
        return Ok(());
    };

    let sections = tables::sections(args, &results);
    if let Some(page) = page {
        let is_stdout = page.output.is_stdout;
        let html = sections.iter().map(|section| section.html(&results));
        page::write(page, "huff bench", &html.collect::<Result<Vec<_>>>()?)?;
        if is_stdout {
            return Ok(());
        }
    }
    // The tables for people carry it themselves.
    if let Some(caution) = start_up::caution(&results).filter(|_| args.json || args.csv) {
        messages::warn(Path::new("bench"), &caution.replace('\n', " "));
    }
    let render = if args.markdown { Section::markdown } else { Section::text };
    print(&if args.json {
        export::json(args, &results)
    } else if args.csv {
        export::csv(args, &results)
    } else {
        sections.iter().map(render).collect::<Vec<_>>().join("\n\n")
    })
}

/// A file on which any entry fails is reported and left out, so that all totals cover the same files.
fn measure_all(paths: Vec<Result<PathBuf>>, contenders: Vec<Contender>) -> Option<Results> {
    let mut steps = Steps::new(paths.iter().flatten().count() * contenders.len());
    let mut files = Vec::new();
    messages::for_each(paths, |path| {
        let measured = measure(&path, &contenders, &mut steps)?;
        files.push(FileRow { path, measured });
        Ok(())
    });
    let settings = contenders.into_iter().map(|contender| contender.settings).collect();
    (!files.is_empty()).then(|| Results::new(settings, files))
}

fn measure(path: &Path, contenders: &[Contender], steps: &mut Steps) -> Result<Vec<Measurement>> {
    let mut input = Input::open(path, Access::Read)?;
    input.make_rereadable()?;
    let (label, mut copy, mut all) = (input.label.clone(), None, Vec::new());
    for Contender { settings, runner } in contenders {
        steps.begin(&format!("{}: {label}", escape_for_terminal(&settings.method)));
        input.restart();
        let measured = match runner {
            Runner::Memory(options) => in_memory::measure(&mut input, options),
            Runner::Process(program) => {
                let original = match &copy {
                    Some(copy) => copy,
                    None => {
                        copy.insert(process::copy_to_temporary(&mut input).context(label.clone())?)
                    }
                };
                program.measure(original).context(settings.method.clone())
            }
        };
        all.push(measured.context(label.clone())?);
    }
    Ok(all)
}
