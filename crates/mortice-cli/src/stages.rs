//! Follows the library's tracing spans: for the progress bar, and for the table of `-v`.

use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::ProgressBar;
use tracing::span::{Attributes, Id};
use tracing::{Level, Subscriber};
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::fmt::time::uptime;
use tracing_subscriber::layer::{Context, Layer};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

/// The time spent in each stage, in the order in which they first began.
#[derive(Clone)]
pub struct Stages {
    rows: Arc<Mutex<Vec<Row>>>,
    bar: ProgressBar,
}

struct Row {
    name: &'static str,
    depth: usize,
    count: usize,
    time: Duration,
}

/// A span's row, and when it began.
struct Start(usize, Instant);

impl Stages {
    /// Listens only if something will be shown. `MORTICE_LOG` is a filter such as `debug` or `mortice_step=trace,info`.
    pub fn listen(verbosity: u8, bar: &ProgressBar) -> Self {
        let stages = Self { rows: Arc::default(), bar: bar.clone() };
        let filter = std::env::var("MORTICE_LOG").ok().filter(|filter| !filter.is_empty());
        let filter = filter.or_else(|| (verbosity > 1).then(|| "debug".into())).and_then(|filter| {
            filter.parse::<Targets>().inspect_err(|error| eprintln!("warning: MORTICE_LOG: {error}")).ok()
        });
        if verbosity > 0 || filter.is_some() || !bar.is_hidden() {
            let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).with_timer(uptime());
            let log = filter.map(|filter| lines.with_span_events(FmtSpan::CLOSE).with_filter(filter));
            let spans = filter_fn(|site| site.is_span() && *site.level() <= Level::DEBUG);
            tracing_subscriber::registry().with(log).with(stages.clone().with_filter(spans)).init();
        }
        stages
    }

    /// A line for each stage. One that ran more than once shows its total, over all threads.
    pub fn table(&self) -> String {
        let line = |row: &Row| {
            let times = if row.count > 1 { format!(" ×{}", row.count) } else { String::new() };
            format!("{:10.1} ms  {}{}{times}\n", 1e3 * row.time.as_secs_f64(), "  ".repeat(row.depth), row.name)
        };
        self.rows().iter().map(line).collect()
    }

    fn rows(&self) -> MutexGuard<'_, Vec<Row>> {
        self.rows.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Stages {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, context: Context<'_, S>) {
        let (site, mut rows) = (attributes.metadata(), self.rows());
        let row = rows.iter().position(|row| row.name == site.name()).unwrap_or_else(|| {
            // A span on a worker thread has no parent, so the level says how deep it stands.
            let depth = usize::from(*site.level() > Level::INFO);
            rows.push(Row { name: site.name(), depth, count: 0, time: Duration::ZERO });
            rows.len() - 1
        });
        context.span(id).inspect(|span| span.extensions_mut().insert(Start(row, Instant::now())));
        self.bar.set_message(site.name());
    }

    fn on_close(&self, id: Id, context: Context<'_, S>) {
        if let Some(Start(row, start)) = context.span(&id).and_then(|span| span.extensions_mut().remove()) {
            let row = &mut self.rows()[row];
            (row.count, row.time) = (row.count + 1, row.time + start.elapsed());
        }
    }
}
