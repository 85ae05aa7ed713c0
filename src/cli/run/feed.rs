//! Streams files of events through a run, in batches that all cores share.

use std::io;
use std::path::PathBuf;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use super::files::{self, EventFile, Places};
use crate::cli::output::counted;
use crate::cli::report::Reporter;
use crate::diagnostic::{Code, Diagnostic};
use crate::eval::{Run, Sighting};
use crate::events::{self, Clock, DateOrder, Fields, Record, Records};
use crate::source;

const BATCH_BYTES: usize = 1 << 20;
/// Further bad lines are only counted.
const REPORTED_LINES: usize = 100;

/// How the times of events are found.
pub struct Times<'a> {
    pub fields: &'a [&'a str],
    pub order: Option<DateOrder>,
    /// Whether any alert depends on them.
    pub matter: bool,
}

struct Feed<'a, 'r> {
    run: &'a mut Run<'r>,
    times: &'a Times<'a>,
    reporter: &'a mut Reporter,
    progress: ProgressBar,
    places: Places,
    events: usize,
    bad_lines: usize,
}

/// Returns how many events were read, and from where.
pub fn feed(
    run: &mut Run,
    paths: &[PathBuf],
    times: &Times,
    reporter: &mut Reporter,
) -> Result<(usize, Places)> {
    let files = files::find(paths)?;
    let progress = progress_bar(files.iter().map(|file| file.length).sum())?;
    let places = Places::default();
    let mut feed = Feed { run, times, reporter, progress, places, events: 0, bad_lines: 0 };
    let mut strays = Vec::new();
    for file in &files {
        let input = match file.open() {
            Err(error) if files.len() == 1 => {
                return Err(source::unreadable(&file.path, &error).into());
            }
            input => input,
        };
        let before = feed.events;
        let records = input.and_then(|input| events::records(feed.progress.wrap_read(input)));
        match records.and_then(|records| feed.file(file, records)) {
            Ok(()) => {}
            Err(cause) if feed.events > before => {
                let cause = format!("after {}, {cause}", counted(feed.events - before, "event"));
                feed.report(source::unreadable(&file.path, &cause));
            }
            Err(cause) if file.is_from_folder => strays.push((file, cause)),
            Err(cause) => feed.report(source::unreadable(&file.path, &cause)),
        }
    }
    feed.progress.finish_and_clear();
    for (file, cause) in strays {
        feed.report(match feed.events {
            0 => source::unreadable(&file.path, &cause),
            _ => Diagnostic::new(Code::BadEvent, format!("skipped `{}`: {cause}", file.name())),
        });
    }
    if feed.bad_lines > REPORTED_LINES {
        let more = feed.bad_lines - REPORTED_LINES;
        feed.reporter.note(format_args!("{more} more could not be read"));
    }
    Ok((feed.events, feed.places))
}

impl Feed<'_, '_> {
    fn file(&mut self, file: &EventFile, mut records: Records) -> io::Result<()> {
        let (name, before) = (file.name(), self.events);
        let start = self.places.begin(name.clone());
        let mut clock = Clock::new(self.times.fields, self.times.order);
        let (mut is_searched, mut ambiguous) = (false, None);
        // Warnings wait for a good event: a file that has none gets one error instead.
        let (mut warnings, mut bad) = (Vec::new(), 0);
        let mut next = next_batch(&mut records);
        let ending = loop {
            let ((batch, ending), mut sightings) = (next, Vec::new());
            let (run, times) = (&*self.run, self.times);
            let judge = |clock: &Clock| look(run, &batch, start, times.matter.then_some(clock));
            // This thread reads on while the pool judges.
            next = rayon::in_place_scope(|scope| {
                scope.spawn(|_| sightings = judge(&clock));
                if ending.is_none() { next_batch(&mut records) } else { Default::default() }
            });
            if clock.order.is_none() && clock.ambiguous.get().is_some() && !is_searched {
                is_searched = file.length.is_some();
                let order = match file.length {
                    Some(_) => order_of_file(file, &clock),
                    None => clock.shown.get().copied(),
                };
                if order.is_some() {
                    clock = Clock::new(self.times.fields, order);
                    sightings = judge(&clock);
                }
            }
            ambiguous = ambiguous.or_else(|| clock.ambiguous.get().cloned());
            for (line, sighting) in sightings {
                self.places.reach(start + line);
                match sighting {
                    Ok(sighting) => {
                        self.events += 1;
                        self.run.keep(sighting);
                    }
                    Err(cause) => {
                        bad += 1;
                        if self.bad_lines + bad <= REPORTED_LINES
                            || bad == 1 && self.events == before
                        {
                            warnings.push((line, cause));
                        }
                    }
                }
            }
            if self.events > before {
                for (line, cause) in warnings.drain(..) {
                    self.report(Diagnostic::new(Code::BadEvent, format!("{name}:{line}: {cause}")));
                }
            }
            self.progress.set_message(counted(self.events, "event"));
            if let Some(ending) = ending {
                break ending;
            }
        };
        if let Some((line, cause)) = warnings.first() {
            return ending.and(Err(io::Error::other(format!(
                "it holds no JSON event, and none in CSV, evtx, Windows XML, Zeek, auditd or syslog \
                 form (line {line}: {cause})"
            ))));
        }
        self.bad_lines += bad;
        if let Some(date) = ambiguous {
            let message = format!(
                "{name}: dates such as `{date}` are ambiguous, so their events have no time"
            );
            let help = "choose with `--date-order day-first` or `--date-order month-first`";
            self.report(Diagnostic::new(Code::UntimedEvent, message).help(help));
        }
        ending
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.progress.suspend(|| self.reporter.report(diagnostic));
    }
}

/// Each event's line with what the run makes of it. Without a clock, no event has a time.
fn look(
    run: &Run,
    batch: &[Record],
    start: usize,
    clock: Option<&Clock>,
) -> Vec<(usize, Result<Sighting, String>)> {
    let look = |(line, body): (usize, Result<_, _>)| {
        (line, body.map(|body| run.look(start + line, &body, |fields| clock?.time(fields))))
    };
    batch.par_iter().flat_map_iter(|record| record.parse().into_iter().map(look)).collect()
}

/// Reads the file a second time, as far as its first date that has only one reading.
fn order_of_file(file: &EventFile, clock: &Clock) -> Option<DateOrder> {
    let mut records = events::records(file.open().ok()?).ok()?;
    loop {
        let (batch, ending) = next_batch(&mut records);
        let bodies =
            batch.par_iter().flat_map_iter(Record::parse).filter_map(|(_, body)| body.ok());
        bodies.for_each(|body| _ = clock.time(&Fields::of(&body)));
        if clock.shown.get().is_some() || ending.is_some() {
            return clock.shown.get().copied();
        }
    }
}

/// The bar shows only on a terminal.
fn progress_bar(length: Option<u64>) -> Result<ProgressBar> {
    let template = if length.is_none() { "{spinner} {msg}" } else { "{bar:30} {msg}, {eta} left" };
    let progress = ProgressBar::new(length.unwrap_or_default());
    Ok(progress
        .with_style(ProgressStyle::with_template(template)?)
        .with_finish(ProgressFinish::AndClear))
}

/// The next records, and how the file ended if it did.
fn next_batch(records: &mut Records) -> (Vec<Record>, Option<io::Result<()>>) {
    let (mut batch, mut bytes) = (Vec::new(), 0);
    while bytes < BATCH_BYTES {
        match records.next().transpose() {
            Ok(Some(record)) => {
                bytes += record.size() + size_of::<Record>();
                batch.push(record);
            }
            ending => return (batch, Some(ending.map(drop))),
        }
    }
    (batch, None)
}
